import type { NextHandleFunction } from 'connect'
import type { DevServer } from '../../../shared/types/dev-server.ts'
import { joinUrl } from '../../../shared/urls.ts'
import { baseMiddleware } from '../../http/middlewares/base.ts'
import { errorMiddleware } from '../../http/middlewares/error.ts'
import { fsFilesMiddleware } from '../../http/middlewares/fs-files.ts'
import { htmlFallbackMiddleware, pageExistsIn } from '../../http/middlewares/html-fallback.ts'
import { notFoundMiddleware } from '../../http/middlewares/not-found.ts'
import { openInEditorMiddleware } from '../../http/middlewares/open-in-editor.ts'
import { proxyMiddleware } from '../../http/middlewares/proxy.ts'
import { staticFilesMiddleware } from '../../http/middlewares/static-files.ts'
import type { LatePages } from '../../http/socket/late-pages.ts'
import { LastPage } from '../batch/last-page.ts'
import { batchMiddleware } from '../batch/middleware.ts'
import { gateOf } from '../compiler/access.ts'
import type { DevEnvironment } from '../environment.ts'
import { CLIENT_PATH } from '../urls.ts'
import { clientMiddleware } from './client.ts'
import { emittedFilesMiddleware } from './emitted-files.ts'
import { isMarkedAsImport } from './module-request.ts'
import { pagesMiddleware } from './pages.ts'
import { transformMiddleware } from './transform.ts'

const unlessImported = (middleware: NextHandleFunction): NextHandleFunction =>
  function servePublicFiles(request, response, next) {
    if (isMarkedAsImport(request.url!)) next()
    else middleware(request, response, next)
  }

/** Adds the built-in middlewares in their order, with those of the plugins' post hooks. It gives a way to close them. */
export async function installMiddlewares(
  server: DevServer,
  latePages: LatePages,
  postHooks: (() => unknown)[],
): Promise<() => Promise<unknown>> {
  const { config, middlewares, httpServer, environments, ws } = server
  const { root, base, publicDir, appType, logger } = config
  const isMiddlewareMode = Boolean(config.server.middlewareMode)
  const gate = gateOf(config)
  const proxy = proxyMiddleware(config, config.server, httpServer)
  const lastPage = new LastPage(environments.client)
  if (config.server.batch) httpServer?.once('listening', () => void lastPage.compileAhead())

  middlewares.use(proxy)
  middlewares.use(baseMiddleware(base, isMiddlewareMode))
  middlewares.use(openInEditorMiddleware(root, gate, config.webSocketToken))
  middlewares.use(clientMiddleware(server, latePages))
  middlewares.use(unlessImported(staticFilesMiddleware(publicDir, gate.including(publicDir))))
  middlewares.use(emittedFilesMiddleware(Object.values(environments) as DevEnvironment[]))
  if (config.server.batch) middlewares.use(batchMiddleware(environments.client, lastPage))
  middlewares.use(transformMiddleware(environments.client))
  middlewares.use(fsFilesMiddleware(gate))
  middlewares.use(staticFilesMiddleware(root, gate, { skipPages: true }))
  middlewares.use(htmlFallbackMiddleware(appType, pageExistsIn(root)))
  for (const hook of postHooks) await hook()
  if (appType !== 'custom') {
    middlewares.use(pagesMiddleware(server, gate))
    middlewares.use(notFoundMiddleware())
  }
  middlewares.use(errorMiddleware({ logger, ws, clientUrl: joinUrl(base, CLIENT_PATH), passOn: isMiddlewareMode }))
  return () => Promise.all([proxy.close(), lastPage.close()])
}
