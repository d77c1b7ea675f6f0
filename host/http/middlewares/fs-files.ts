import type { NextHandleFunction } from 'connect'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { isFile } from '../../../shared/utils/paths.ts'
import type { FileGate } from '../file-gate.ts'
import { isRead, requestPath } from '../request.ts'
import { refuse } from '../send.ts'
import { sendFile } from '../send-file.ts'

/** The absolute path that a decoded `/@fs/` path names. */
export function fileOfFsPath(path: string): string {
  const rest = path.slice(FS_PREFIX.length).replace(/^[\\/]+/, '')
  return process.platform === 'win32' && /^[a-z]:[\\/]/i.test(rest) ? rest : `/${rest}`
}

/** Serves files by their absolute paths. */
export const fsFilesMiddleware = (gate: FileGate): NextHandleFunction =>
  function serveFsFiles(request, response, next) {
    const path = requestPath(request)
    if (!isRead(request) || !path.startsWith(FS_PREFIX)) return next()
    const file = fileOfFsPath(path)
    // The gate comes first, so that the answer does not tell which files exist elsewhere.
    gate.assert(file)
    if (isFile(file)) sendFile(request, response, file, gate).catch(next)
    else refuse(response, 404, 'Not found.')
  }
