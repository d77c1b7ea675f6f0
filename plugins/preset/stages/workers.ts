import { resolveFileSettings } from '../../../shared/files/settings.ts'
import { knownOptions } from '../../../shared/options/check.ts'
import { WORKER_RULES } from '../../../shared/options/worker.ts'
import { workers } from '../../workers/index.ts'
import { sharesChunks } from '../../workers/shared-chunks.ts'
import type { Stage } from '../stage.ts'

export const workersStage: Stage = ({ config, files, createWorkerPlugins }) => {
  const { worker, build } = config
  const canShare = !build.lib && sharesChunks(worker, resolveFileSettings(files), build.rollupOptions.output)
  return {
    early: [
      workers({
        ...files,
        ...knownOptions(worker, WORKER_RULES),
        shareChunks: worker.shareChunks ?? canShare,
        assetsDir: build.assetsDir,
        // A server's build bundles a web worker as the client's does, so that both give it the same URL.
        pipeline: (consumer) =>
          createWorkerPlugins(consumer === config.consumer ? undefined : consumer === 'client' ? 'client' : 'ssr'),
      }),
    ],
  }
}
