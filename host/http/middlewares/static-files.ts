import type { IncomingMessage } from 'node:http'
import type { NextHandleFunction } from 'connect'
import { PAGE_FILE } from '../../../shared/html/pages.ts'
import { isFile, isInside, resolvePath } from '../../../shared/utils/paths.ts'
import type { FileGate } from '../file-gate.ts'
import { isRead, requestPath } from '../request.ts'
import { sendFile } from '../send-file.ts'

/** The file in a folder that a decoded URL path names, if there is one. */
export function findFileIn(folder: string, path: string): string | undefined {
  if (!folder || path.endsWith('/')) return undefined
  const file = resolvePath(folder, `./${path}`)
  return isInside(folder, file) && isFile(file) ? file : undefined
}

/** Apps keep mock answers of an API as files, and ask for them with any method. Code and pages are only ever read. */
const asksForMockData = (request: IncomingMessage): boolean =>
  request.method !== 'OPTIONS' && !/\.(?:[cm]?[jt]sx?|css|html?)$/i.test(requestPath(request))

/** Serves the files of a folder as they are. `skipPages` leaves HTML to a later middleware. */
export const staticFilesMiddleware = (folder: string, gate: FileGate, { skipPages = false } = {}): NextHandleFunction =>
  function serveStaticFiles(request, response, next) {
    const file = (isRead(request) || asksForMockData(request)) && findFileIn(folder, requestPath(request))
    if (!file || (skipPages && PAGE_FILE.test(file))) return next()
    sendFile(request, response, file, gate).catch(next)
  }
