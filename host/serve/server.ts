import { randomBytes } from 'node:crypto'
import type { NextHandleFunction } from 'connect'
import { resolveServerOptions } from '../../preset/config/server.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { joinUrl } from '../../shared/utils/urls.ts'
import type { HttpConfig } from '../http/config.ts'
import { createFileGate } from '../http/file-gate.ts'
import { baseMiddleware, basePath } from '../http/middlewares/base.ts'
import { errorMiddleware, sendErrorPage } from '../http/middlewares/error.ts'
import { htmlFallbackMiddleware } from '../http/middlewares/html-fallback.ts'
import { notFoundMiddleware } from '../http/middlewares/not-found.ts'
import { openInEditorMiddleware } from '../http/middlewares/open-in-editor.ts'
import { proxyMiddleware } from '../http/middlewares/proxy.ts'
import { portOf } from '../http/node-server.ts'
import { isRead, requestPath, takesPage } from '../http/request.ts'
import { send } from '../http/send.ts'
import { createHttpService, type HttpService } from '../http/service.ts'
import { createSocketServer } from '../http/socket/server.ts'
import { socketSettings } from '../http/socket/settings.ts'
import { BuildState } from './build-state.ts'
import clientCode from './client.ts?bundle'
import type { BuildListener } from './follow-builds.ts'
import { MissingFiles } from './missing-files.ts'
import { fallbackPathOf, httpOptionsOf, type ServeOptions } from './options.ts'
import { CLIENT_PATH } from './protocol.ts'
import { Site, type SiteSettings } from './site.ts'
import { siteMiddleware, type SiteServing } from './site-middleware.ts'
import { watchStaticFiles, type StaticWatcher } from './static-watcher.ts'

interface ServeConfig extends HttpConfig, SiteSettings {
  appType: 'spa' | 'mpa'
  /** The URL path of a single-page app's page. */
  fallbackPage: string
}

/** The options of `serve()`, over the preset's `server` options if there is a preset, over the defaults. */
function resolveServeConfig(options: ServeOptions, preset?: ResolvedConfig): ServeConfig {
  const root = preset?.root ?? resolvePath('.')
  const server = withDefaults(preset?.server ?? resolveServerOptions({}, root), {
    ...httpOptionsOf(options),
    middlewareMode: false,
  })
  const publicDir = options.publicDir ?? preset?.publicDir ?? 'public'
  const fallback = options.historyApiFallback ?? (preset?.appType ?? 'spa') === 'spa'
  return {
    root,
    base: basePath(preset?.base ?? '/'),
    server,
    logger: preset?.logger ?? createLogger(),
    webSocketToken: preset?.webSocketToken ?? randomBytes(18).toString('base64url'),
    publicDirs: toArray(publicDir || []).map((folder) => resolvePath(root, folder)),
    hasPreset: Boolean(preset),
    appType: fallback ? 'spa' : 'mpa',
    fallbackPage: typeof fallback === 'string' ? fallbackPathOf(fallback) : '/index.html',
  }
}

/** The ports of closed servers, by project and options. After a config reload the open pages wait at the old one. */
const formerPorts = new Map<string, number>()

function addMiddlewares(
  { middlewares, httpServer }: HttpService,
  config: ServeConfig,
  site: Site,
  state: BuildState,
  serving: Omit<SiteServing, 'clientUrl'>,
  missing: MissingFiles,
): void {
  const gate = createFileGate(config)
  const clientUrl = (): string => `${joinUrl(config.base, CLIENT_PATH)}?build=${state.version}`
  const hasClient = config.server.ws !== false && config.server.hmr !== false && serving.liveReload !== false
  const serveSite = siteMiddleware(site, gate, { ...serving, clientUrl })

  const serveClient: NextHandleFunction = (request, response, next) => {
    if (requestPath(request) !== CLIENT_PATH) return next()
    const settings = { ...socketSettings(config, httpServer), build: state.version }
    const code = `const SETTINGS = ${JSON.stringify(settings)};\n${clientCode}`
    send(request, response, hasClient ? code : '', 'js')
  }
  const holdDuringBuild: NextHandleFunction = (_request, _response, next) => state.whenIdle(next)
  const serveErrorPage: NextHandleFunction = (request, response, next) => {
    if (!state.error || !isRead(request) || !takesPage(request)) return next()
    state.hasServedErrorPage = true
    sendErrorPage(response, state.error, clientUrl())
  }
  const noteMissing: NextHandleFunction = (request, _response, next) => {
    if (isRead(request) && hasClient) missing.add(request, requestPath(request))
    next()
  }

  middlewares
    .use(proxyMiddleware(config, config.server, httpServer))
    .use(baseMiddleware(config.base))
    .use(openInEditorMiddleware(config.root, gate, config.webSocketToken))
    .use(serveClient)
    .use(holdDuringBuild)
    .use(serveSite)
    .use(noteMissing)
    .use(htmlFallbackMiddleware(config.appType, (path) => site.find(path) !== undefined, config.fallbackPage))
    .use(serveSite)
    .use(serveErrorPage)
    .use(notFoundMiddleware())
    .use(errorMiddleware({ logger: config.logger }))
}

export interface RunningServer extends BuildListener {
  /** The whole URL of the script for pages. */
  clientUrl: string
}

export async function startServer(options: ServeOptions, preset?: ResolvedConfig): Promise<RunningServer> {
  const config = resolveServeConfig(options, preset)
  const service = createHttpService(config, config.server)
  const ws = createSocketServer(config, service.httpServer)
  const site = new Site(config)
  const state = new BuildState(ws)
  let watcher: StaticWatcher | undefined
  const missing = new MissingFiles(
    () => site.allFolders(),
    // A build tells the pages of its own files.
    (file) => state.whenIdle(() => site.history.knows(file) || state.refresh(undefined)),
  )
  addMiddlewares(service, config, site, state, { ...options, onStaticFile: (file) => watcher?.add(file) }, missing)

  const identity = `${config.root} ${config.server.port}`
  const formerPort = formerPorts.get(identity)
  formerPorts.delete(identity)
  await service.listen(config.server.strictPort ? config.server.port || formerPort : formerPort)
  await ws.listen()
  async function close(): Promise<void> {
    formerPorts.set(identity, portOf(service.httpServer)!)
    missing.close()
    await Promise.all([ws.close(), service.close(), watcher?.close()])
  }
  try {
    const watched = toArray(options.watch).map((path) => resolvePath(config.root, path))
    if (options.liveReload !== false) watcher = await watchStaticFiles(watched, site, state, config.logger)
    await options.onListening?.(service.httpServer!)
  } catch (error) {
    await close()
    throw error
  }
  const isVerbose = options.verbose !== false
  if (isVerbose) service.printUrls()
  if (config.server.open && !formerPort) service.openBrowser()

  let builds = 0
  const { local, network } = service.resolvedUrls!
  return {
    clientUrl: joinUrl(local[0] ?? network[0], CLIENT_PATH),
    started() {
      state.start()
      // Rollup has just cleared the terminal.
      if (builds++ && isVerbose && process.stderr.isTTY) service.printUrls()
    },
    succeeded: (outputs) => state.succeed(site.update(outputs)),
    failed: (error) => state.fail(error),
    otherBuilds: {
      found: (folders) => void (site.otherFolders = folders),
      running: (isRunning) => state.setOthersRunning(isRunning),
      failed: (error) => state.setOtherError(error),
    },
    close,
  }
}
