import { workers } from '../../plugins/workers/index.ts'
import { sharesChunks } from '../../plugins/workers/shared-chunks.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { WORKER_RULES, type WorkerOptions } from '../../shared/options/worker.ts'
import type { EnvironmentConfig } from '../../shared/types/resolved-config.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import { toArray } from '../../shared/utils/objects.ts'
import type { Stage } from '../stage.ts'
import { inputForRollup, outputForRollup } from '../vite-plugins/rolldown-options.ts'

/** The workers' bundler options, which may have been written for Rolldown, as Rollup takes them. */
function optionsForRollup({ worker, build, command, logger }: EnvironmentConfig): WorkerOptions {
  if (command !== 'build' || build.bundler !== 'rollup' || !(worker.rollupOptions || worker.rolldownOptions)) return {}
  const { output, ...input } = { ...worker.rollupOptions, ...worker.rolldownOptions }
  const outputs = toArray(output).map((each) => outputForRollup(each, logger, 'worker'))
  return { rollupOptions: { ...inputForRollup(input, logger, 'worker'), output: outputs }, rolldownOptions: undefined }
}

export const workersStage: Stage = ({ config, files, createWorkerPlugins }) => {
  const { worker, build } = config
  const canShare = !build.lib && sharesChunks(worker, resolveFileSettings(files), build.rollupOptions.output)
  return {
    early: [
      workers({
        ...files,
        ...knownOptions(worker, WORKER_RULES),
        ...optionsForRollup(config),
        shareChunks: worker.shareChunks ?? canShare,
        assetsDir: build.assetsDir,
        // A server's build bundles a web worker as the client's does, so that both give it the same URL.
        pipeline: (consumer) =>
          createWorkerPlugins(consumer === config.consumer ? undefined : consumer === 'client' ? 'client' : 'ssr'),
      }),
    ],
  }
}
