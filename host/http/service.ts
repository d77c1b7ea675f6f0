import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import type connect from 'connect'
import { asPlugin, handlerOf, minimalContext, pluginsWithHook } from '../../shared/bundler/hooks.ts'
import type { DevServer, PreviewServer, ServerHook } from '../../shared/types/index.ts'
import type { Logger } from '../../shared/types/logger.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import type {
  HttpServer,
  ResolvedHttpOptions,
  ResolvedServerUrls,
  ServerOptions,
} from '../../shared/types/server-options.ts'
import { problem } from '../../shared/utils/errors.ts'
import { createHostCheck } from './allowed-hosts.ts'
import { createApp } from './app.ts'
import type { HttpConfig } from './config.ts'
import {
  corsMiddleware,
  foreignScriptMiddleware,
  headersMiddleware,
  hostCheckMiddleware,
} from './middlewares/access.ts'
import { createCloser, createHttpServer, listen, portOf } from './node-server.ts'
import { printServerUrls, resolveServerUrls } from './server-urls.ts'
import { refuseUpgrade, refuseUntakenUpgrades, takeUpgrades } from './upgrades.ts'

/** A server with the guards in place, which serves nothing yet. */
export interface HttpService {
  middlewares: connect.Server
  /** `null` in middleware mode. */
  httpServer: HttpServer | null
  /** `null` while the server does not listen. */
  readonly resolvedUrls: ResolvedServerUrls | null
  listen(port?: number): Promise<void>
  /** Ends every connection, and gives up the port. */
  close(): Promise<void>
  printUrls(): void
  /** Opens the path that `open` names, or the base. */
  openBrowser(): void
}

const notListening = (): Error =>
  problem({
    code: 'NOT_LISTENING',
    cause: 'The server has no URL, as it does not listen.',
    remedy: 'Call listen() first.',
  })

const noOwnServer = (): Error =>
  problem({
    code: 'MIDDLEWARE_MODE',
    cause: 'In middleware mode there is no server to listen with.',
    remedy: 'Add server.middlewares to a server of your own, and let that one listen.',
  })

async function startBrowser(url: string, browser: string | undefined): Promise<ChildProcess> {
  const browserArguments = process.env.BROWSER_ARGS?.split(' ').filter(Boolean) ?? []
  if (browser && /\.[cm]?js$/i.test(browser)) {
    const script = spawn(process.execPath, [browser, ...browserArguments, url], { stdio: 'inherit' })
    await once(script, 'spawn')
    return script
  }
  const { default: open } = await import('open')
  return open(url, browser ? { app: { name: browser, arguments: browserArguments } } : {})
}

/** Opens a URL in the browser that `BROWSER` names (a program, a script, or `none`), else in the default one. */
export async function openBrowser(url: string, logger: Logger): Promise<void> {
  const browser = process.env.BROWSER
  if (browser?.toLowerCase() === 'none') return
  const warn = ({ message }: Error): void => logger.warn(`The browser could not be opened: ${message}`)
  await startBrowser(url, browser).then((child) => child.on('error', warn), warn)
}

export function createHttpService(
  config: HttpConfig,
  options: ResolvedHttpOptions & Pick<ServerOptions, 'middlewareMode'>,
): HttpService {
  const isAllowedHost = createHostCheck(config, options)
  const middlewares = createApp()
  middlewares.use(hostCheckMiddleware(isAllowedHost))
  middlewares.use(foreignScriptMiddleware())
  if (options.cors) middlewares.use(corsMiddleware(options.cors))
  middlewares.use(headersMiddleware(options))

  const httpServer = options.middlewareMode ? null : createHttpServer(options.https, middlewares)
  const close = httpServer ? createCloser(httpServer) : async () => {}
  if (httpServer) {
    // As the first listener, this also guards the sockets of plugins.
    takeUpgrades(
      httpServer,
      (request) => !isAllowedHost(request),
      (_request, socket) => refuseUpgrade(socket, 403),
    )
    refuseUntakenUpgrades(httpServer)
  }

  let resolvedUrls: ResolvedServerUrls | null = null
  httpServer?.on('listening', () => (resolvedUrls = resolveServerUrls(options, portOf(httpServer) ?? 0, config.base)))
  httpServer?.on('close', () => (resolvedUrls = null))

  function urls(): ResolvedServerUrls {
    if (!resolvedUrls) throw httpServer ? notListening() : noOwnServer()
    return resolvedUrls
  }

  return {
    middlewares,
    httpServer,
    get resolvedUrls() {
      return resolvedUrls
    },
    async listen(port = options.port) {
      if (!httpServer) throw noOwnServer()
      if (!httpServer.listening) await listen(httpServer, { ...options, port }, config.logger)
    },
    close,
    printUrls: () => printServerUrls(urls(), options, config.logger),
    openBrowser() {
      const [url] = [...urls().local, ...urls().network]
      void openBrowser(new URL(typeof options.open === 'string' ? options.open : '', url).href, config.logger)
    },
  }
}

/** Lets the plugins set a server up. Returns their functions that want to run after the built-in middlewares. */
export async function callConfigureHooks(
  hook: 'configureServer' | 'configurePreviewServer',
  server: DevServer | PreviewServer,
  plugins = server.config.plugins,
): Promise<(() => unknown)[]> {
  const postHooks: (() => unknown)[] = []
  for (const plugin of pluginsWithHook(plugins, hook)) {
    const context = minimalContext(plugin.name, server.config.logger, hook === 'configureServer')
    const postHook = await asPlugin(plugin, () =>
      handlerOf(plugin[hook] as ServerHook<typeof server>).call(context, server),
    )
    if (typeof postHook === 'function') postHooks.push(() => asPlugin(plugin, postHook))
  }
  return postHooks
}

/** Tells the plugins, all at once, that their server is down. */
export async function callCloseHooks(
  { plugins, logger }: ResolvedConfig,
  hook: 'closeServer' | 'closePreviewServer',
  context?: { reason: 'restart' | 'close' },
): Promise<void> {
  await Promise.all(
    pluginsWithHook(plugins, hook).map((plugin) =>
      asPlugin(plugin, () =>
        handlerOf(plugin[hook]).call(minimalContext(plugin.name, logger, hook === 'closeServer'), context!),
      ),
    ),
  )
}
