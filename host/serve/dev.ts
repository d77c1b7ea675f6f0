import type { DevServer } from '../../shared/types/dev-server.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInside, resolvePath } from '../../shared/utils/paths.ts'
import { splitUrl } from '../../shared/utils/urls.ts'
import { createFileGate } from '../http/file-gate.ts'
import { basePath } from '../http/middlewares/base.ts'
import { findFileIn } from '../http/middlewares/static-files.ts'
import { isRead, requestPath } from '../http/request.ts'
import { sendFile } from '../http/send-file.ts'
import { fallbackPathOf, statedTypeOf, type ServeOptions } from './options.ts'

/** Gives the dev server what the options of `serve()` say beyond those of `server`. */
export function extendDevServer(server: DevServer, options: ServeOptions): (() => void) | undefined {
  const { config, httpServer } = server
  httpServer?.once('listening', () => options.onListening?.(httpServer))
  if (options.watch)
    reloadFor(
      toArray(options.watch).map((path) => resolvePath(config.root, path)),
      server,
    )
  if (options.publicDir || options.mimeTypes) serveFolders(server, options)
  const { historyApiFallback: page } = options
  return typeof page === 'string' ? () => fallBackTo(page, server) : undefined
}

function reloadFor(paths: string[], { watcher, ws, moduleGraph }: DevServer): void {
  watcher.add(paths).on('all', (event: string, path: string) => {
    const file = resolvePath(path)
    // A module has its hot update.
    if (event.endsWith('Dir') || moduleGraph.getModulesByFile(file)) return
    if (paths.some((each) => isInside(each, file))) ws.send({ type: 'full-reload', path: '*', triggeredBy: file })
  })
}

/** Runs after the dev server's own fallback, which has chosen index.html. */
function fallBackTo(page: string, { config, middlewares }: DevServer): void {
  middlewares.use(function chooseFallbackPage(request, _response, next) {
    const asked = splitUrl(request.originalUrl ?? '').path.slice(basePath(config.base).length)
    const hasOwnPage = /^(?:index\.html)?$/.test(asked) && findFileIn(config.root, '/index.html')
    if (requestPath(request) === '/index.html' && !hasOwnPage) request.url = fallbackPathOf(page)
    next()
  })
}

function serveFolders({ config, middlewares }: DevServer, options: ServeOptions): void {
  const base = basePath(config.base)
  const gate = createFileGate(config)
  const folders = toArray(options.publicDir || []).map((folder) => resolvePath(config.root, folder))

  middlewares.use(function serveStaticFolders(request, response, next) {
    const whole = requestPath(request)
    if (!isRead(request) || !whole.startsWith(base)) return next()
    const path = `/${whole.slice(base.length)}`
    const type = statedTypeOf(path, options)
    // The dev server compiles the root's files, so these must not be sent as they are.
    const folder = !findFileIn(config.root, path) && folders.find((each) => findFileIn(each, path))
    if (type) response.setHeader('Content-Type', type)
    if (folder) sendFile(request, response, findFileIn(folder, path)!, gate.including(folder)).catch(next)
    else next()
  })
}
