import { MAX_INLINE_BYTES } from '../../shared/files/read.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'

export function assertWorkerInlinable(file: string, bytes: number): void {
  if (bytes <= MAX_INLINE_BYTES) return
  throw problem({
    code: 'INLINE_TOO_LARGE',
    file,
    cause: `This worker has more than ${MAX_INLINE_BYTES / 2 ** 20} MiB of code, which is the most that can be inlined.`,
    remedy: 'Import it without "&inline", or let it fetch its data by URL.',
  })
}

/** Refuses as the modules arrive, because bundling them all first takes several times their size in memory. */
export function limitInlineWorker(file: string): Plugin {
  let bytes = 0
  return {
    name: 'web:worker-limit',
    transform: { order: 'pre', handler: (code) => assertWorkerInlinable(file, (bytes += Buffer.byteLength(code))) },
  }
}
