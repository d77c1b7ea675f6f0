/** Decides whether an output folder may be emptied. A build that was asked to empty one that it must not is stopped. */
import { existsSync } from 'node:fs'
import { isDeclaration, type Source } from '../../shared/guard/sources.ts'
import { displayPath, problem } from '../../shared/utils/errors.ts'
import { isInside, isRepositoryFolder, realPath, relativePath, resolvePath } from '../../shared/utils/paths.ts'

export interface EmptyingOptions {
  root: string
  publicDir: string | false
  /** Remove what earlier builds left. Default: only inside the root. */
  empty?: boolean | null
}

/** What may be removed: all that was there, only what builds are known to have written, or nothing. */
export type Emptying = 'all' | 'listed' | 'nothing'

type Warn = (warning: Error) => void

/** Where a folder, which may be given relative to the working folder, leads once links are followed. */
export const realFolder = (folder: string): string => realPath(resolvePath(folder))

const about = (folder: string): string => `The output folder "${displayPath(folder) || '.'}"`

const KEEP_FILES = 'or set build.emptyOutDir to false.'

export function emptyingOf(folder: string, { root, publicDir, empty }: EmptyingOptions, warn: Warn): Emptying {
  if (empty === false) return 'nothing'
  const refuse = (place: string, what: string, remedy: string): Error =>
    problem({
      code: 'UNSAFE_OUT_DIR',
      cause: `${about(folder)} ${folder === place ? 'is' : 'contains'} ${what}. Emptying it would delete your files.`,
      remedy: `${remedy}, ${KEEP_FILES}`,
    })
  const [realRoot, realPublic] = [realFolder(root), publicDir && realFolder(publicDir)]
  if (relativePath(realRoot, folder).split('/').some(isRepositoryFolder)) return 'nothing'
  if (isInside(folder, realRoot)) {
    if (!empty) return 'nothing'
    throw refuse(realRoot, "the project's root", 'Set build.outDir or output.dir to a folder of its own, like "dist"')
  }
  if (realPublic && !empty && isInside(realPublic, folder)) return 'listed'
  if (realPublic && isInside(folder, realPublic)) {
    throw refuse(realPublic, 'the public folder', 'Choose another output folder or publicDir')
  }
  if (!existsSync(folder)) return 'nothing'
  if (empty || isInside(realRoot, folder)) return 'all'
  const cause = `${about(folder)} lies outside the root, so earlier builds stay in it.`
  warn(problem({ code: 'OUT_DIR_NOT_EMPTIED', cause, remedy: 'Set build.emptyOutDir to true or to false.' }))
  return 'nothing'
}

/** For a folder that holds sources, and so is not emptied: says so, unless they are there as a step of the build. */
export function reportSources(folder: string, sources: Source[], { empty }: EmptyingOptions, warn: Warn): void {
  const unexpected = sources.filter(({ file }) => empty || !isDeclaration(file))
  const source = unexpected.find(({ isOnlyWatched }) => !isOnlyWatched) ?? unexpected[0]
  if (!source) return
  const place = { file: source.file, remedy: `Choose another output folder, ${KEEP_FILES}` }
  if (source.isOnlyWatched) {
    const cause = `${about(folder)} is not emptied, because the config depends on this file in it.`
    return warn(problem({ code: 'OUT_DIR_NOT_EMPTIED', cause, ...place }))
  }
  const cause = `${about(folder)} holds this source file, which emptying it would delete.`
  throw problem({ code: 'UNSAFE_OUT_DIR', cause, ...place })
}

/** A page in a folder below the public one gets no copies of the files that it names by their root paths. */
export function warnOfPageInPublic(folder: string, { publicDir }: EmptyingOptions, warn: Warn): void {
  if (!publicDir || folder === realFolder(publicDir) || !isInside(realFolder(publicDir), folder)) return
  const remedy = 'Choose another output folder, or set publicDir to another folder or to false.'
  warn(problem({ code: 'OUT_DIR_IN_PUBLIC', cause: `${about(folder)} lies in the public folder.`, remedy }))
}
