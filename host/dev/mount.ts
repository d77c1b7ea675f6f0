import type { IncomingMessage, ServerResponse } from 'node:http'
import { Server } from 'node:net'
import { defaultNodeEnv, resolveUserConfig } from '../../preset/config/resolve.ts'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { isOffered } from '../../shared/contracts.ts'
import type { InlineConfig } from '../../shared/types/config.ts'
import type { DevServer } from '../../shared/types/dev-server.ts'
import type { Plugin, PluginOption } from '../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import type { HttpServer } from '../../shared/types/server-options.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import { refuse } from '../http/send.ts'
import { createServer } from './server.ts'

export interface DevMiddlewareOptions extends Omit<InlineConfig, 'configFile' | 'plugins'> {
  /** All the plugins that run: features, their dev adapters, and any others. */
  plugins: PluginOption[]
  /**
   * Your HTTP server, which then carries the socket for hot updates. Without it, the socket takes a port of its own.
   */
  httpServer?: HttpServer
}

/** A request handler for `node:http`, connect and Express. */
export interface DevMiddleware {
  /** Calls `next` for a request that it does not answer, or with an error. Without `next` it answers 404 or 500. */
  (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void
  /** The dev server behind it, with `transformIndexHtml`, the module graph and the watcher. */
  readonly server: DevServer
  /** Stops watching, and closes the socket. */
  close(): Promise<void>
}

const invalid = (cause: string, remedy: string): Error => problem({ code: 'INVALID_OPTION', cause, remedy })

async function checkedPlugins(options: DevMiddlewareOptions): Promise<Plugin[]> {
  if (!isPlainObject(options as unknown) || !Array.isArray(options.plugins)) {
    throw invalid('createDevMiddleware() needs a list of plugins.', 'Call it with { plugins: [cssDev()], httpServer }.')
  }
  if (options.httpServer && !((options.httpServer as unknown) instanceof Server)) {
    const remedy = 'Give it what http.createServer() or app.listen() returns.'
    throw invalid('The option "httpServer" of createDevMiddleware() is no HTTP server.', remedy)
  }
  const plugins = await flattenPlugins(options.plugins)
  if (plugins.some((plugin) => typeof plugin === 'function')) {
    throw invalid('One of the plugins of createDevMiddleware() is a function.', 'Call it: cssDev(), not cssDev.')
  }
  if (isOffered(plugins, 'presetOptions')) {
    const remedy = 'To mount the preset, use createServer({ server: { middlewareMode: true } }).'
    throw invalid('createDevMiddleware() runs single plugins, and web() is among them.', remedy)
  }
  return plugins
}

function resolveListedOnly(inlineConfig: InlineConfig): Promise<ResolvedConfig> {
  const wasNodeEnvSet = defaultNodeEnv('development')
  const env = {
    command: 'serve',
    mode: inlineConfig.mode ?? 'development',
    isSsrBuild: false,
    isPreview: false,
  } as const
  return resolveUserConfig(inlineConfig, { env, wasNodeEnvSet, inlineConfig, listedOnly: true })
}

export async function createDevMiddleware(options: DevMiddlewareOptions): Promise<DevMiddleware> {
  const plugins = await checkedPlugins(options)
  const { httpServer, ...config } = options
  const server = await createServer(
    {
      // Pages are the other server's own, unless the plugin for them is there.
      appType: isOffered(plugins, 'handlesPages') ? 'mpa' : 'custom',
      ...config,
      plugins,
      server: { ...config.server, middlewareMode: httpServer ? { server: httpServer } : true },
    },
    { resolve: resolveListedOnly, passesOn: true },
  )
  const close = (): Promise<void> => server.close()
  httpServer?.once('close', close)

  function handle(request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void {
    const { url } = request
    server.middlewares(request, response, (error?: unknown) => {
      // The middlewares take the base off, and the other server's routes have it.
      request.url = url
      if (next) next(error)
      else if (error) refuse(response, 500, String((error as Error).message ?? error))
      else refuse(response, 404, 'Not found.')
    })
  }
  return Object.assign(handle, { server, close })
}
