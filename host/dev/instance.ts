import { standsInForVite } from '../../preset/vite-plugins/versions.ts'
import type {
  DevServer,
  EnvironmentPluginContainer,
  FileWatcher,
  PluginContainer,
  SsrFlag,
} from '../../shared/types/dev-server.ts'
import type { HotPayload, WebSocketServer } from '../../shared/types/hot.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { once } from '../../shared/utils/lazy.ts'
import { splitUrl } from '../../shared/utils/urls.ts'
import { logError } from '../http/error-payload.ts'
import { callConfigureHooks, createHttpService } from '../http/service.ts'
import { MissedUpdates } from '../http/socket/missed-messages.ts'
import { createSocketServer } from '../http/socket/server.ts'
import { createRunnableDevEnvironment } from '../ssr/runnable-environment.ts'
import { createSsrMethods } from '../ssr/server-methods.ts'
import { DevEnvironment } from './environment.ts'
import type { Graph } from './graph/graph.ts'
import { MixedGraph } from './graph/mixed-graph.ts'
import type { MixedNode } from './graph/mixed-node.ts'
import { followFileChanges } from './hot/file-changes.ts'
import { completeUpdate } from './hot/update.ts'
import { clientScript } from './middlewares/client.ts'
import { installMiddlewares } from './middlewares/index.ts'
import { transformPage } from './middlewares/pages.ts'
import { createWatcher, watchProject } from './watcher.ts'

/** The server as one config makes it. A restart replaces it with another. */
export interface ServerInstance {
  server: DevServer
  /** Runs `buildStart` and starts the environments. `listen` does so too. */
  start(): Promise<void>
  stop(): Promise<void>
}

/** What outlives an instance. */
export interface Lifecycle extends Pick<DevServer, 'restart' | 'close' | 'bindCLIShortcuts'> {
  /** Files to watch wherever they are. */
  configFiles: string[]
  /** Called with each changed file. If it returns true, as it does for a restart, no hot update is sent. */
  restartsFor(file: string): boolean
  previous?: DevServer
  /** Leave the requests that nothing answers to the server that mounts this one. */
  passesOn?: boolean
}

async function createEnvironments(
  config: ResolvedConfig,
  ws: WebSocketServer,
  watcher: FileWatcher,
  previous?: DevServer,
): Promise<DevServer['environments']> {
  const entries = Object.entries(config.environments).map(async ([name, { dev }]) => {
    const environment =
      (await dev.createEnvironment?.(name, config, { ws })) ??
      (name === 'client'
        ? new DevEnvironment(name, config, { hot: true, transport: ws })
        : createRunnableDevEnvironment(name, config))
    await environment.init({ watcher, previousInstance: previous?.environments[name] })
    return [name, environment]
  })
  return Object.fromEntries(await Promise.all(entries))
}

/** `server.pluginContainer`, for plugins that know no environments. */
function createMixedContainer({ client, ssr }: DevServer['environments']): PluginContainer {
  const chosenBy = (flag?: SsrFlag): EnvironmentPluginContainer => (flag?.ssr ? ssr : client).pluginContainer
  return {
    get options() {
      return chosenBy().options
    },
    buildStart: () => chosenBy().buildStart(),
    resolveId: (source, importer, options) => chosenBy(options).resolveId(source, importer, options),
    load: (id, options) => chosenBy(options).load(id),
    transform: (code, id, options) => chosenBy(options).transform(code, id, options),
    getModuleInfo: (id) => chosenBy().getModuleInfo(id) ?? ssr.pluginContainer.getModuleInfo(id),
    watchChange: (id, change) => chosenBy().watchChange(id, change),
    // The server closes each environment's container.
    async close() {},
  }
}

function runConfigureServerHooks(server: DevServer): Promise<(() => unknown)[]> {
  const { plugins, environments } = server.config
  // Each environment has its own instances of the features' adapters, and they too need the server.
  const adapters = Object.keys(environments).flatMap((name) => server.environments[name].plugins)
  return callConfigureHooks('configureServer', server, [...new Set([...plugins, ...adapters])])
}

export async function createInstance(config: ResolvedConfig, lifecycle: Lifecycle): Promise<ServerInstance> {
  const http = createHttpService(config, config.server)
  const missedUpdates = new MissedUpdates()
  const ws = createSocketServer(config, http.httpServer, missedUpdates)
  const watcher = await createWatcher(config)
  const closers: (() => unknown)[] = [() => watcher.close(), () => ws.close(), () => http.close()]
  const stop = once(async (): Promise<void> => {
    const results = await Promise.allSettled(closers.map(async (close) => close()))
    for (const result of results) if (result.status === 'rejected') logError(config.logger, result.reason)
  })

  try {
    const environments = await createEnvironments(config, ws, watcher, lifecycle.previous)
    const { client, ssr } = environments
    const all = Object.values(environments)
    const rendering = createSsrMethods(environments)
    closers.push(rendering.close, ...all.map((environment) => () => environment.close()))

    const send: (payload: HotPayload | string, data?: unknown) => void = ws.send
    ws.send = (payload: HotPayload | string, data?: unknown) => {
      if (typeof payload === 'string' || payload.type !== 'update') return send(payload, data)
      const updates = payload.updates.map((update) => {
        const completed = completeUpdate(client.moduleGraph as Graph, update)
        return completed === update ? update : missedUpdates.keep(completed)
      })
      send({ ...payload, updates })
    }

    const start = once(async (): Promise<void> => {
      await client.pluginContainer.buildStart()
      await Promise.all([ws.listen(), ...all.map((environment) => environment.listen(server))])
    })

    const server: DevServer = {
      config,
      middlewares: http.middlewares,
      httpServer: http.httpServer,
      watcher,
      ws,
      hot: client.hot,
      environments,
      moduleGraph: new MixedGraph(client.moduleGraph, ssr.moduleGraph),
      pluginContainer: createMixedContainer(environments),
      resolvedUrls: null,
      ...rendering.methods,
      transformRequest: async (url, options) => {
        if (options?.ssr) {
          const result = await ssr.transformRequest(url)
          // A tool that takes this package for Vite, such as vite-node, runs the code as the body of a function.
          return result && standsInForVite(config.root) ? server.ssrTransform(result.code, result.map, url) : result
        }
        const code = clientScript(server, splitUrl(url).path)
        return code === undefined ? client.transformRequest(url) : { code, map: null }
      },
      warmupRequest: (url, options) => (options?.ssr ? ssr : client).warmupRequest(url),
      transformIndexHtml: (url, html, originalUrl) => transformPage(server, url, html, originalUrl),
      waitForRequestsIdle: (ignoredId) => client.waitForRequestsIdle(ignoredId),
      async reloadModule(module) {
        const nodes = module as MixedNode
        if (nodes.client) await client.reloadModule(nodes.client)
        if (nodes.ssr) await ssr.reloadModule(nodes.ssr)
      },
      async listen(port, isRestart) {
        if (http.httpServer) await start()
        await http.listen(port)
        if (config.server.open && !isRestart) http.openBrowser()
        return this
      },
      printUrls: http.printUrls,
      openBrowser: http.openBrowser,
      bindCLIShortcuts: lifecycle.bindCLIShortcuts,
      restart: lifecycle.restart,
      close: lifecycle.close,
    }
    Object.defineProperty(server, 'resolvedUrls', { get: () => http.resolvedUrls, set() {} })
    // Some tools call `httpServer.listen` themselves.
    http.httpServer?.once('listening', () => start().catch((error) => logError(config.logger, error)))

    closers.push(followFileChanges(server, lifecycle.restartsFor))
    // No earlier, so that `configureServer` hooks are in time for the `ready` event.
    watchProject(watcher, config, lifecycle.configFiles)
    const postHooks = await runConfigureServerHooks(server)
    closers.push(await installMiddlewares(server, missedUpdates, postHooks, lifecycle.passesOn))
    return { server, start, stop }
  } catch (error) {
    await stop()
    throw error
  }
}
