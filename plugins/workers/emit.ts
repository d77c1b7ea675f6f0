import type { OutputBundle, PluginContext } from 'rollup'
import { problem } from '../../shared/utils/errors.ts'
import type { WorkerFile } from './link.ts'

/** Adds the workers' files to the output. An image that a page uses too is there already. */
export function emitWorkerFiles(context: PluginContext, bundle: OutputBundle, files: WorkerFile[]): void {
  const emitted = new Map<string, WorkerFile['source']>()
  for (const file of files.toSorted((a, b) => (a.fileName < b.fileName ? -1 : 1))) {
    const inBundle = bundle[file.fileName]
    const existing = emitted.get(file.fileName) ?? (inBundle?.type === 'chunk' ? inBundle.code : inBundle?.source)
    if (existing === undefined) {
      context.emitFile({ type: 'asset', ...file })
      emitted.set(file.fileName, file.source)
    } else if (existing !== file.source && !Buffer.from(existing).equals(Buffer.from(file.source))) {
      throw problem({
        code: 'WORKER_NAME_CONFLICT',
        cause: `Two different files would be written to "${file.fileName}", and one of them belongs to a worker.`,
        remedy: "Rename one of the source files, or put [hash] in the workers' file names.",
      })
    }
  }
}
