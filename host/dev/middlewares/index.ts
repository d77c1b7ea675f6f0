import type { NextHandleFunction } from 'connect'
import { offerOf } from '../../../shared/contracts.ts'
import type { DevServer } from '../../../shared/types/dev-server.ts'
import { joinUrl } from '../../../shared/utils/urls.ts'
import { baseMiddleware } from '../../http/middlewares/base.ts'
import { errorMiddleware } from '../../http/middlewares/error.ts'
import { fsFilesMiddleware } from '../../http/middlewares/fs-files.ts'
import { htmlFallbackMiddleware } from '../../http/middlewares/html-fallback.ts'
import { notFoundMiddleware } from '../../http/middlewares/not-found.ts'
import { openInEditorMiddleware } from '../../http/middlewares/open-in-editor.ts'
import { proxyMiddleware } from '../../http/middlewares/proxy.ts'
import { findFileIn, staticFilesMiddleware } from '../../http/middlewares/static-files.ts'
import { requestPath } from '../../http/request.ts'
import type { MissedUpdates } from '../../http/socket/missed-messages.ts'
import { LastPage } from '../batch/last-page.ts'
import { batchMiddleware } from '../batch/middleware.ts'
import { gateOf } from '../compiler/access.ts'
import type { DevEnvironment } from '../environment.ts'
import { CLIENT_PATH } from '../urls.ts'
import { builtFilesMiddleware } from './built-files.ts'
import { clientMiddleware } from './client.ts'
import { emittedFilesMiddleware } from './emitted-files.ts'
import { isMarkedAsImport } from './module-request.ts'
import { findPage, pagesMiddleware } from './pages.ts'
import { transformMiddleware } from './transform.ts'

/**
 * Serves a folder's files as they are, unless a module imports them or a later middleware has the path. It has Vite's
 * name, by which plugins such as vite-plugin-static-copy find their place in the stack.
 */
const publicFiles = (middleware: NextHandleFunction, isTaken: (path: string) => unknown): NextHandleFunction =>
  function viteServePublicMiddleware(request, response, next) {
    if (isMarkedAsImport(request.url!) || isTaken(requestPath(request))) next()
    else middleware(request, response, next)
  }

/**
 * Adds the built-in middlewares in their order, with those of the plugins' post hooks. It returns a way to close them.
 * With `passesOn`, a request that none of them answers goes on to the server that mounts them.
 */
export async function installMiddlewares(
  server: DevServer,
  missedUpdates: MissedUpdates,
  postHooks: (() => unknown)[],
  passesOn = false,
): Promise<() => Promise<unknown>> {
  const { config, middlewares, httpServer, environments, ws } = server
  const { root, base, publicDir, appType, logger } = config
  const isMiddlewareMode = Boolean(config.server.middlewareMode)
  const gate = gateOf(config)
  const site = offerOf(config.plugins, 'devSite')?.(config)
  const isSitePage = (path: string): unknown => appType !== 'custom' && site?.findPage(path)
  const proxy = proxyMiddleware(config, config.server, httpServer)
  const emitted = (Object.values(environments) as DevEnvironment[]).map(
    ({ pluginContainer }) => pluginContainer.emitted,
  )
  const lastPage = new LastPage(environments.client)
  if (config.server.batch) httpServer?.once('listening', () => void lastPage.compileAhead())

  middlewares.use(proxy)
  middlewares.use(baseMiddleware(base, isMiddlewareMode))
  middlewares.use(openInEditorMiddleware(root, gate, config.webSocketToken))
  middlewares.use(clientMiddleware(server, missedUpdates))
  if (site) middlewares.use(builtFilesMiddleware(site, environments.client as DevEnvironment))
  middlewares.use(publicFiles(staticFilesMiddleware(publicDir, gate.including(publicDir)), isSitePage))
  middlewares.use(emittedFilesMiddleware(emitted))
  if (site?.folder) {
    const isTaken = (path: string): unknown => findFileIn(root, path) ?? isSitePage(path)
    middlewares.use(publicFiles(staticFilesMiddleware(site.folder, gate), isTaken))
  }
  if (config.server.batch) middlewares.use(batchMiddleware(environments.client, lastPage))
  middlewares.use(transformMiddleware(environments.client))
  middlewares.use(fsFilesMiddleware(gate))
  middlewares.use(staticFilesMiddleware(root, gate, { skipPages: true }))
  middlewares.use(htmlFallbackMiddleware(appType, (path) => Boolean(findPage(root, site, path))))
  for (const hook of postHooks) await hook()
  if (appType !== 'custom') {
    middlewares.use(pagesMiddleware(server, gate, site))
    if (!passesOn) middlewares.use(notFoundMiddleware())
  }
  middlewares.use(errorMiddleware({ logger, ws, clientUrl: joinUrl(base, CLIENT_PATH), passOn: isMiddlewareMode }))
  return () => Promise.all([proxy.close(), lastPage.close()])
}
