import { isAbsolute } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { createDenyTest } from '../../shared/utils/deny-list.ts'
import { once } from '../../shared/utils/lazy.ts'
import { isFile, isInside, realPath, resolvePath, toPosix } from '../../shared/utils/paths.ts'
import type { HttpConfig } from './config.ts'

/** Enforces `server.fs.allow` and `server.fs.deny`. Every read of a file for a request asks it first. */
export interface FileGate {
  /** Whether a file may be read. The answer does not tell whether it exists. */
  allows(file: string): boolean
  /** Like `allows`, but as strict when `fs.strict` is off. */
  isProjectFile(file: string): boolean
  /** Throws an error with the status 403 unless the file of a path or module id may be read. Virtual ids pass. */
  assert(id: string): void
  /** Lets a file that served code imports pass `fs.allow`. `fs.deny` still holds for it. */
  admit(file: string): void
  /** The same gate with one more folder allowed. */
  including(folder: string): FileGate
  /** The same gate with only `fs.deny`, for an id whose file the server does not read. */
  denyingOnly(): FileGate
}

type Verdict = 'allowed' | 'denied' | 'outside'

const REFUSALS = {
  denied: 'This file is not served, because server.fs.deny covers it.',
  outside: 'This file is not served, because it is outside server.fs.allow.\nAdd its folder to that list to serve it.',
}

/** Longer than any file system takes. */
const MAX_PATH_LENGTH = 4096

/** Merely looking at `//host/share` makes Windows log in to that host. */
export const isNetworkPath = (file: string): boolean =>
  process.platform === 'win32' && /^[\\/](?:[\\/]|\?\?)/.test(file)

/** Each file that a plugin might take an id to mean: they differ in where they let the query start. */
function filesOfId(id: string): string[] {
  const cuts = [...id.matchAll(/[?#]/g)].map(({ index }) => id.slice(0, index))
  const exists = (file: string): boolean => isFile(file) || isFile(resolvePath(file))
  return cuts.length ? [...new Set([pathOf(id), ...[...cuts, id].filter(exists)])] : [id]
}

export function createFileGate(
  { root, server }: Pick<HttpConfig, 'root' | 'server'>,
  admitted = new Set<string>(),
): FileGate {
  const denyTest = once(() => createDenyTest(root, server.fs.deny))
  const realFolders = new Map<string, string>()

  function holds(folder: string, realFile: string): boolean {
    const known = realFolders.get(folder)
    if (known && (realFile.startsWith(`${known}/`) || isInside(known, realFile))) return true
    // The folder may have been made, or linked anew, since it was last looked at.
    realFolders.set(folder, realPath(folder))
    return isInside(realFolders.get(folder)!, realFile)
  }

  function gateWith(moreFolders: string[], hasAllowList = true): FileGate {
    // Plugins add to `fs.allow` while the server runs.
    const folders = (): string[] => [...moreFolders, ...server.fs.allow]

    const isUnsafeToLookAt = (file: string): boolean =>
      file.includes('\0') || (isNetworkPath(file) && !folders().some((folder) => isInside(folder, file)))

    function judge(file: string, isStrict = hasAllowList && server.fs.strict): Verdict {
      if (file.length > MAX_PATH_LENGTH || isUnsafeToLookAt(file)) return 'outside'
      const named = resolvePath(root, file)
      // `link/..` is one folder to the system and another to `path.resolve`, and readers use both.
      const paths = isAbsolute(file) && toPosix(file) !== named ? [named, file] : [named]
      const realFiles = paths.map(realPath)
      if ([...new Set([named, ...realFiles])].some(denyTest())) return 'denied'
      const isAllowed = (real: string): boolean => admitted.has(real) || folders().some((folder) => holds(folder, real))
      return !isStrict || realFiles.every(isAllowed) ? 'allowed' : 'outside'
    }

    return {
      allows: (file) => judge(file) === 'allowed',
      isProjectFile: (file) => judge(file, true) === 'allowed',
      assert(id) {
        if (!isAbsolute(id)) return
        for (const file of isUnsafeToLookAt(id) ? [id] : filesOfId(id)) {
          const verdict = judge(file)
          if (verdict !== 'allowed')
            throw Object.assign(new Error(REFUSALS[verdict]), { code: 'FS_DENIED', status: 403 })
        }
      },
      admit: (file) => void admitted.add(realPath(resolvePath(root, file))),
      including: (folder) => gateWith(folder ? [...moreFolders, folder] : moreFolders),
      denyingOnly: () => gateWith(moreFolders, false),
    }
  }

  return gateWith([])
}
