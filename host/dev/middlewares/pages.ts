import type { NextHandleFunction } from 'connect'
import type { DevPageSource, DevSite } from '../../../shared/contracts.ts'
import { devPath, FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { PAGE_FILE } from '../../../shared/html/pages.ts'
import { readPage } from '../../../shared/html/read-page.ts'
import { transformIndexHtml } from '../../../shared/html/transform.ts'
import type { DevServer } from '../../../shared/types/dev-server.ts'
import { isFile, isInside } from '../../../shared/utils/paths.ts'
import { decodePath, encodePath, splitUrl } from '../../../shared/utils/urls.ts'
import type { FileGate } from '../../http/file-gate.ts'
import { fileOfFsPath } from '../../http/middlewares/fs-files.ts'
import { findFileIn } from '../../http/middlewares/static-files.ts'
import { isRead, requestPath } from '../../http/request.ts'
import { send } from '../../http/send.ts'
import { noteAddedScripts } from '../compiler/access.ts'

/** `server.transformIndexHtml`. The URL may be encoded, as a request has it, or be a file's own path. */
export async function transformPage(
  server: DevServer,
  url: string,
  html: string,
  originalUrl?: string,
): Promise<string> {
  const { root, plugins } = server.config
  const path = isFile(root + url) ? url : decodePath(splitUrl(url).path)
  const filename = path.startsWith(FS_PREFIX) ? fileOfFsPath(path) : root + path.replace(/^\/?/, '/')
  const transformed = await transformIndexHtml(plugins, html, { path, filename, server, originalUrl })
  noteAddedScripts(server.config, html, transformed)
  return transformed
}

/** The page at a decoded URL path. */
export function findPage(root: string, site: DevSite | undefined, path: string): DevPageSource | undefined {
  const file = PAGE_FILE.test(path) ? findFileIn(root, path) : undefined
  return site?.findPage(path) ?? (file ? { file } : undefined)
}

/** The URL for `transformPage`, which takes the path of a file in the root as it is, and decodes any other. */
const urlOf = (file: string, root: string): string =>
  isFile(file) && isInside(root, file) ? devPath(file, root) : encodePath(devPath(file, root))

export const pagesMiddleware = (server: DevServer, gate: FileGate, site?: DevSite): NextHandleFunction =>
  function servePages(request, response, next) {
    const { root } = server.config
    const page = isRead(request) && findPage(root, site, requestPath(request))
    if (!page || response.writableEnded) return next()
    if (!page.render) gate.assert(page.file)
    Promise.resolve(page.render?.() ?? readPage(page.file))
      .then((html) => server.transformIndexHtml(urlOf(page.file, root), html, request.originalUrl))
      .then((html) => send(request, response, html, 'html'))
      .catch(next)
  }
