import { realpathSync, statSync } from 'node:fs'
import path, { basename, dirname } from 'node:path'

/** Other plugins make their filters from the working folder, so its drive keeps the letter case that it has there. */
const OWN_DRIVE = path.sep === '/' ? '' : process.cwd()[0]
const spellDrive = (drive: string): string =>
  drive.toUpperCase() === OWN_DRIVE.toUpperCase() ? OWN_DRIVE : drive.toUpperCase()

/** The one form that paths and ids have here: forward slashes, and on Windows one spelling of each drive letter. */
export const toPosix = (file: string): string =>
  path.sep === '/' ? file : file.replaceAll('\\', '/').replace(/^[a-z](?=:\/)/i, spellDrive)

/** The `//server/share/` at the start of a Windows network path. It is empty for any other path. */
export const shareOf = (file: string): string => (path.sep === '/' ? '' : (/^\/\/[^/]+\/[^/]+\//.exec(file)?.[0] ?? ''))

/** A path with forward slashes and no `.` or `..` segments, the form that module ids have. */
export const normalizePath = (file: string): string => toPosix(path.normalize(file))

/** An absolute path with forward slashes. */
export const resolvePath = (...segments: string[]): string => toPosix(path.resolve(...segments))

/** The way from a folder to a file, with forward slashes. */
export const relativePath = (folder: string, file: string): string => toPosix(path.relative(folder, file))

/** The same as an import writes it: it starts with `./` or `../`. */
export function dotRelative(folder: string, file: string): string {
  const way = relativePath(folder, file)
  return way.startsWith('../') ? way : `./${way}`
}

/** Whether `file` is `folder` or lies below it. */
export function isInside(folder: string, file: string): boolean {
  const way = relativePath(folder, file)
  return way !== '..' && !way.startsWith('../') && !path.isAbsolute(way)
}

export function isFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false
  } catch {
    return false
  }
}

/** A text that changes whenever the file does, or its path leads to another. It is empty if there is none. */
export function stampOf(file: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false })
    return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}` : ''
  } catch {
    return ''
  }
}

/** `folder`, then each of its parents up to the root of the disk. */
export function* foldersUp(folder: string): Generator<string> {
  for (let previous = ''; folder !== previous; previous = folder, folder = path.dirname(folder)) yield folder
}

export const isInNodeModules = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file)

/** Whether a folder or file of this name holds a repository's history. */
export const isRepositoryFolder = (name: string): boolean =>
  /^(?:\.(?:git|hg|svn|jj|sl|bzr|pijul|fslckout)|_darcs|_FOSSIL_)$/i.test(name)

/** The id of a file that exists. On Windows the faster native call would also swap a mapped drive for its target. */
export const followLinks = (file: string): string =>
  toPosix(path.sep === '/' ? realpathSync.native(file) : realpathSync(file))

/**
 * Where an absolute path leads: through links and short names, in the letter case of the disk.
 * The part of it that does not exist stays as it is.
 */
export function realPath(file: string): string {
  const missing: string[] = []
  for (let existing = file; dirname(existing) !== existing; existing = dirname(existing)) {
    try {
      const real = realpathSync.native(existing)
      return missing.length ? resolvePath(real, missing.toReversed().join('/')) : toPosix(real)
    } catch {
      missing.push(basename(existing))
    }
  }
  return resolvePath(file)
}
