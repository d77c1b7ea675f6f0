import { existsSync } from 'node:fs'
import type { PluginContext } from 'rollup'
import { displayPath, problem } from '../../shared/errors.ts'
import { pathOf } from '../../shared/ids.ts'
import { isInside, resolvePath } from '../../shared/paths.ts'
import { realPath } from '../../shared/real-path.ts'

export interface Places {
  root: string
  publicDir: string | false
}

type Warn = (warning: Error) => void

/** Where a folder, which may be given relative to the working folder, leads once links are followed. */
export const realFolder = (folder: string): string => realPath(resolvePath(folder))

const about = (folder: string): string => `The output folder "${displayPath(folder) || '.'}"`

/** Refuses a folder in which the output would overwrite the project's own files. */
export function checkFolder(folder: string, { root, publicDir }: Places, warn: Warn): void {
  const refuseIfHolds = (place: string, what: string, remedy: string): void => {
    if (!isInside(folder, place)) return
    const cause = `${about(folder)} ${folder === place ? 'is' : 'contains'} ${what}.`
    throw problem({ code: 'UNSAFE_OUT_DIR', cause, remedy })
  }
  refuseIfHolds(
    realFolder(root),
    "the project's root",
    'Set build.outDir or output.dir to a folder of its own, like "dist".',
  )
  if (!publicDir) return
  const remedy = 'Choose another output folder, or set publicDir to another folder or to false.'
  refuseIfHolds(realFolder(publicDir), 'the public folder', remedy)
  if (!isInside(realFolder(publicDir), folder)) return
  warn(problem({ code: 'OUT_DIR_IN_PUBLIC', cause: `${about(folder)} lies in the public folder.`, remedy }))
}

export function shouldEmpty(
  folder: string,
  { root, empty }: { root: string; empty?: boolean | null },
  context: PluginContext,
  warn: Warn,
): boolean {
  if (empty === false || !existsSync(folder)) return false
  if (!empty && !isInside(realFolder(root), folder)) {
    const cause = `${about(folder)} lies outside the root, so earlier builds stay in it.`
    warn(problem({ code: 'OUT_DIR_NOT_EMPTIED', cause, remedy: 'Set build.emptyOutDir to true or to false.' }))
    return false
  }
  const source = [...context.getModuleIds()].find((id) => id.startsWith(`${folder}/`))
  if (!source) return true
  throw problem({
    code: 'UNSAFE_OUT_DIR',
    file: pathOf(source),
    cause: `${about(folder)} holds this source file, which emptying it would delete.`,
    remedy: 'Choose another output folder, or set build.emptyOutDir to false.',
  })
}
