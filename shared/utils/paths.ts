import { realpathSync, statSync } from 'node:fs'
import path, { basename, dirname } from 'node:path'

export const toPosix = (file: string): string => (path.sep === '/' ? file : file.replaceAll('\\', '/'))

/** A path with forward slashes and no `.` or `..` segments, the form that module ids have. */
export const normalizePath = (file: string): string => path.posix.normalize(toPosix(file))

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
