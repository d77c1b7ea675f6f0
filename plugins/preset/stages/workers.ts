import { resolveFileSettings } from '../../../shared/files/settings.ts'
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
        ...worker,
        shareChunks: worker.shareChunks ?? canShare,
        assetsDir: build.assetsDir,
        pipeline: () => createWorkerPlugins(),
      }),
    ],
  }
}
