import { outputKey } from '../../shared/chunks/output-key.ts'
import { haveSameContent } from '../../shared/files/digest.ts'
import type { Guard } from '../../shared/guard/guard.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { OutDirOptions } from './build.ts'
import type { Journal } from './journal.ts'

/** Brings the previous output back when a build fails after it has begun to write. */
export function rollBack({ outputs }: OutDirOptions, guard: Guard, journal: Journal): Plugin {
  /** No hook tells of a failed write: it shows as an output that is still here at the end. */
  const unfinished = new Set<string>()
  let finished = 0
  let hasFailed = false

  function settle(succeeded: boolean): void {
    process.off('exit', settleAtExit)
    if (succeeded || journal.isEmpty) journal.forget()
    else journal.undo()
    unfinished.clear()
    finished = 0
    hasFailed = false
  }

  const isSound = (): boolean => !hasFailed && !unfinished.size
  /** Not every caller closes a bundle that has failed. */
  const settleAtExit = (code: number): void => settle(!code || isSound())

  return {
    name: 'web:out-dir-roll-back',
    buildEnd(error) {
      hasFailed = Boolean(error)
    },
    renderStart: { order: 'pre', handler: (output) => void unfinished.add(outputKey(output)) },
    generateBundle: {
      order: 'post',
      handler(output, _bundle, isWrite) {
        if (!isWrite) return void unfinished.delete(outputKey(output))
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
      handler(output) {
        unfinished.delete(outputKey(output))
        if (++finished >= outputs) settle(true)
      },
    },
    closeBundle: { order: 'pre', sequential: true, handler: () => settle(isSound()) },
  }
}
