import type { NextHandleFunction } from 'connect'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { readPage } from '../../../shared/html/read-page.ts'
import { transformIndexHtml } from '../../../shared/html/transform.ts'
import { isFile } from '../../../shared/paths.ts'
import type { DevServer } from '../../../shared/types/dev-server.ts'
import { decodePath, splitUrl } from '../../../shared/urls.ts'
import type { FileGate } from '../../http/file-gate.ts'
import { fileOfFsPath } from '../../http/middlewares/fs-files.ts'
import { findFileIn } from '../../http/middlewares/static-files.ts'
import { isRead, requestPath } from '../../http/request.ts'
import { send } from '../../http/send.ts'

/** `server.transformIndexHtml`. The URL may be encoded, as a request has it, or be a file's own path. */
export function transformPage(server: DevServer, url: string, html: string, originalUrl?: string): Promise<string> {
  const { root, plugins } = server.config
  const path = isFile(root + url) ? url : decodePath(splitUrl(url).path)
  const filename = path.startsWith(FS_PREFIX) ? fileOfFsPath(path) : root + path.replace(/^\/?/, '/')
  return transformIndexHtml(plugins, html, { path, filename, server, originalUrl })
}

export const pagesMiddleware = (server: DevServer, gate: FileGate): NextHandleFunction =>
  function servePages(request, response, next) {
    const path = requestPath(request)
    const file = isRead(request) && path.endsWith('.html') && findFileIn(server.config.root, path)
    if (!file || response.writableEnded) return next()
    gate.assert(file)
    server
      .transformIndexHtml(path, readPage(file), request.originalUrl)
      .then((html) => send(request, response, html, 'html'))
      .catch(next)
  }
