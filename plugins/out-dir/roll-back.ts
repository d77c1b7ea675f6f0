import { statSync } from 'node:fs'
import { outputFolder } from '../../shared/files/output-url.ts'
import { listPublicFiles } from '../../shared/files/public-files.ts'
import { outputKey } from '../../shared/output-key.ts'
import { resolvePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { OutDirOptions } from './build.ts'
import { realFolder } from './guard.ts'
import type { Journal } from './journal.ts'

/** A public folder can hold gigabytes, and few of its files change between builds. */
function isCopyOf(source: string, copy: string): boolean {
  try {
    const [original, copied] = [statSync(source), statSync(copy)]
    return original.size === copied.size && original.ctimeMs < copied.ctimeMs
  } catch {
    return false
  }
}

/** Brings the previous output back when a build fails after it has begun to write. */
export function rollBack({ publicDir, copiesPublicDir, outputs }: OutDirOptions, journal: Journal): Plugin {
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
      handler(output, bundle, isWrite) {
        if (!isWrite) return void unfinished.delete(outputKey(output))
        process.off('exit', settleAtExit).on('exit', settleAtExit)
        const folder = realFolder(outputFolder(output))
        for (const name of Object.keys(bundle)) journal.note(resolvePath(folder, name), 'overwrite')
        for (const name of copiesPublicDir && publicDir ? listPublicFiles(publicDir, outputFolder(output)) : []) {
          const copy = resolvePath(folder, name)
          if (!isCopyOf(`${publicDir}/${name}`, copy)) journal.note(copy, 'replace')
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
