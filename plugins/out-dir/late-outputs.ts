import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { trackingOutputs } from '../../shared/bundler/outputs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'

/** An output whose own write has failed never reports back. */
const MAX_WAIT_MS = 5000

/**
 * Rollup writes outputs in parallel, and closes the bundle at the first error. This stops the other outputs, which
 * would otherwise be written over what has just been brought back. It belongs ahead of the plugins that change files.
 */
export function stopLateOutputs(): Plugin {
  const pending = new Set<object>()
  const writing = new Set<object>()
  const stopped = new WeakSet<object>()
  let areParallel = false
  let onAllWritten: (() => void) | undefined

  function refuseIfStopped(output: object): void {
    if (!stopped.has(output)) return
    throw problem({
      code: 'OUTPUT_STOPPED',
      cause: 'This output was stopped, because the bundle was closed before it was written.',
      remedy: 'Mend the error of the output that failed, or wait for every write() before close().',
    })
  }

  function forget(): void {
    pending.clear()
    writing.clear()
    areParallel = false
  }

  async function stopPending(): Promise<void> {
    for (const output of pending) stopped.add(output)
    if (!writing.size) return
    let timer: NodeJS.Timeout | undefined
    await new Promise<void>((resolve) => {
      onAllWritten = resolve
      // This timer keeps the process alive: Rollup reports an error if it exits during a hook.
      timer = setTimeout(resolve, MAX_WAIT_MS)
    })
    clearTimeout(timer)
  }

  const plugin: Plugin = {
    name: 'web:out-dir-late-outputs',
    buildStart: forget,
    renderStart: {
      order: 'pre',
      handler() {
        areParallel ||= pending.size > 1 && bundlerOf(this).writesOutputsInParallel
      },
    },
    generateBundle: {
      order: 'post',
      handler(output, _bundle, isWrite) {
        if (!isWrite) return
        refuseIfStopped(output)
        writing.add(output)
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      handler(output) {
        writing.delete(output)
        if (!writing.size) onAllWritten?.()
        refuseIfStopped(output)
      },
    },
    closeBundle: {
      order: 'pre',
      sequential: true,
      async handler() {
        if (areParallel) await stopPending()
        forget()
      },
    },
  }
  return trackingOutputs(pending, plugin)
}
