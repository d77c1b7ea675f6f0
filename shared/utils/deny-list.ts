import { isAbsolute, posix } from 'node:path'
import { picomatch } from './lazy.ts'
import { realPath, relativePath } from './paths.ts'

/** Without regard to case, and also across a line break in a name. */
const GLOB_OPTIONS = { dot: true, flags: 'is' }
const WINDOWS_NAME = /\\|..:|[. ](?:\/|$)/s

/** The name that Windows opens for a path: it takes either slash, and ignores `:stream` and a closing dot or space. */
function asWindowsReadsIt(file: string): string {
  const names = file
    .split(/[\\/]/)
    .map((name) => (/^[a-z]:$/i.test(name) ? name : name.split(':')[0].replace(/(?<=[^. ])[. ]+$/, '')))
  return posix.normalize(names.join('/'))
}

/** Tests an absolute path against `server.fs.deny`. It runs for every module, so each glob sees only the part it needs. */
export function createDenyTest(root: string, globs: string[]): (file: string) => boolean {
  const nameGlobs = globs.filter((glob) => !glob.includes('/'))
  const pathGlobs = globs.filter((glob) => glob.includes('/'))
  const relativeGlobs = pathGlobs.filter((glob) => !glob.startsWith('**') && !isAbsolute(glob))
  const [matchesName, matchesPath, matchesFromRoot] = [nameGlobs, pathGlobs, relativeGlobs].map((list) =>
    picomatch()(list, GLOB_OPTIONS),
  )
  const roots = relativeGlobs.length ? [...new Set([root, realPath(root)])] : []

  const matches = (file: string): boolean =>
    matchesName(posix.basename(file)) ||
    matchesPath(file) ||
    roots.some((folder) => matchesFromRoot(relativePath(folder, file)))
  return (file) => matches(file) || (WINDOWS_NAME.test(file) && matches(asWindowsReadsIt(file)))
}
