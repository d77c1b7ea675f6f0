import { outputKey, trackingOutputs } from '../../shared/bundler/outputs.ts'
import { haveSameContent } from '../../shared/files/digest.ts'
import type { Guard } from '../../shared/guard/guard.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { Journal } from './journal.ts'
import type { OutDirOptions } from './options.ts'

/** Brings the previous output back when a build fails after it has begun to write. */
export function rollBack({ outputs }: OutDirOptions, guard: Guard, journal: Journal): Plugin {
  const pending = new Set()
  let finished = 0
  let hasFailed = false

  function settle(succeeded: boolean): void {
    process.off('exit', settleAtExit)
    if (succeeded || journal.isEmpty) journal.forget()
    else journal.undo()
    pending.clear()
    finished = 0
    hasFailed = false
  }

  const hasSucceeded = (): boolean => !hasFailed && !pending.size
  /** Not every caller closes a bundle that has failed. */
  const settleAtExit = (code: number): void => settle(!code || hasSucceeded())

  const plugin: Plugin = {
    name: 'web:out-dir-roll-back',
    buildEnd(error) {
      hasFailed = Boolean(error)
    },
    generateBundle: {
      order: 'post',
      handler(output, _bundle, isWrite) {
        if (!isWrite) return
        process.off('exit', settleAtExit).on('exit', settleAtExit)
        for (const { path, original } of guard.planOf(output).writes) {
          // A public folder can hold gigabytes, and few of its files change between builds.
          if (!original || !haveSameContent(original, path)) journal.note(path, original ? 'replace' : 'overwrite')
        }
      },
    },
    writeBundle: {
      order: 'post',
      sequential: true,
      handler() {
        if (++finished >= outputs) settle(true)
      },
    },
    closeBundle: { order: 'pre', sequential: true, handler: () => settle(hasSucceeded()) },
  }
  // By key, so that an output which failed is no longer pending once a rebuild has written it.
  return trackingOutputs(pending, plugin, outputKey)
}
