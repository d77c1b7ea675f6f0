import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Duplex } from 'node:stream'
import type { NextHandleFunction } from 'connect'
import type { HttpServer, ResolvedHttpOptions, ServerOptions } from '../../../shared/types/server-options.ts'
import { createHostCheck } from '../allowed-hosts.ts'
import type { HttpConfig } from '../config.ts'
import { describeError } from '../error-payload.ts'
import { createProxyRoutes, type ProxyRoute } from '../proxy-routes.ts'
import { refuse } from '../send.ts'
import { isHotUpgrade } from '../socket/settings.ts'
import { refuseUpgrade, takeUpgrades } from '../upgrades.ts'

/** Whether the request still has to be served here. */
async function passRequest(
  { proxy, options }: ProxyRoute,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const bypass = await options.bypass?.(request, response, options)
  if (response.writableEnded) return false
  if (typeof bypass === 'string') {
    request.url = bypass
    return true
  }
  if (bypass === false) {
    refuse(response, 404, 'Not found.')
  } else {
    if (options.rewrite) request.url = options.rewrite(request.url!)
    // Node has answered it already, and with it the library would not raise `proxyReq`.
    delete request.headers.expect
    proxy.web(request, response)
  }
  return false
}

async function passUpgrade(
  { proxy, options }: ProxyRoute,
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
): Promise<void> {
  const bypass = await options.bypass?.(request, undefined, options)
  if (bypass === false || typeof bypass === 'string') return refuseUpgrade(socket, 404)
  if (options.rewrite) request.url = options.rewrite(request.url!)
  proxy.ws(request, socket, head)
}

/** Passes requests and WebSockets on to other servers. Call `close` when the server that carries them lives on. */
export function proxyMiddleware(
  config: HttpConfig,
  options: ResolvedHttpOptions & Pick<ServerOptions, 'middlewareMode'>,
  httpServer: HttpServer | null,
): NextHandleFunction & { close(): void } {
  const routes = createProxyRoutes(options.proxy ?? {}, config.logger)
  const isAllowedHost = createHostCheck(config, options)
  const carrier = typeof options.middlewareMode === 'object' ? options.middlewareMode.server : httpServer

  const socketRouteOf = (request: IncomingMessage): ProxyRoute | undefined =>
    routes.find(({ takesSockets, matches }) => takesSockets && matches(request.url!))
  const isProxied = (request: IncomingMessage): boolean => !!socketRouteOf(request) && !isHotUpgrade(request, config)

  function onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (!isAllowedHost(request)) return refuseUpgrade(socket, 403)
    passUpgrade(socketRouteOf(request)!, request, socket, head).catch((error) => {
      config.logger.error(describeError(error), { timestamp: true })
      refuseUpgrade(socket, 500)
    })
  }
  const stop = carrier && routes.length ? takeUpgrades(carrier, isProxied, onUpgrade) : () => {}

  const proxyRequests: NextHandleFunction = (request, response, next) => {
    const route = routes.find(({ matches }) => matches(request.url!))
    if (!route) return next()
    passRequest(route, request, response).then((isOurs) => isOurs && next(), next)
  }
  return Object.assign(proxyRequests, { close: stop })
}
