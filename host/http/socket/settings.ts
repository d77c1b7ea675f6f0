import type { IncomingMessage } from 'node:http'
import type { HmrOptions, HttpServer, ServerOptions, SocketSettings } from '../../../shared/types/index.ts'
import { withoutUndefined } from '../../../shared/utils/objects.ts'
import { joinUrl, splitUrl } from '../../../shared/utils/urls.ts'
import type { HttpConfig } from '../config.ts'
import { portOf } from '../node-server.ts'
import { urlHost } from '../server-urls.ts'

export const HOT_PROTOCOL = 'vite-hmr'
export const PING_PROTOCOL = 'vite-ping'

const MIDDLEWARE_MODE_PORT = 24678

/** The socket's options may stand in `server.hmr` or in `server.ws`, which wins. */
export const socketOptions = ({ hmr, ws }: ServerOptions): HmrOptions => ({
  ...(typeof hmr === 'object' && hmr),
  ...withoutUndefined(ws || undefined),
})

const socketPath = ({ base, server }: HttpConfig): string => joinUrl(base, socketOptions(server).path ?? '')

export const protocolOf = ({ headers }: IncomingMessage): string | undefined => headers['sec-websocket-protocol']

/** Whether an upgrade is meant for this server's socket, and not for a plugin's or a proxy's. */
export const isHotUpgrade = (request: IncomingMessage, config: HttpConfig): boolean =>
  [HOT_PROTOCOL, PING_PROTOCOL].includes(protocolOf(request)!) && splitUrl(request.url!).path === socketPath(config)

/** The server that carries the socket, or else the port that it needs for itself. */
export function socketServerOrPort({ server }: HttpConfig, httpServer: HttpServer | null): HttpServer | number {
  const { server: given, port } = socketOptions(server)
  if (given) return given
  if (httpServer && (!port || port === server.port)) return httpServer
  return port ?? (typeof server.middlewareMode === 'object' ? server.middlewareMode.server : MIDDLEWARE_MODE_PORT)
}

/** The ports that sockets with a server of their own have got. They differ from the option when that is 0. */
export const ownPorts = new WeakMap<HttpConfig['server'], number>()

export function socketSettings(config: HttpConfig, httpServer: HttpServer | null): SocketSettings {
  const { protocol, host, port, clientPort, timeout = 30_000, overlay = true } = socketOptions(config.server)
  const home = socketServerOrPort(config, httpServer)
  const homePort = typeof home === 'number' ? (ownPorts.get(config.server) ?? home) : portOf(home)
  const isOnOtherPort = typeof home === 'number' || (httpServer !== null && home !== httpServer)
  const pagePort = clientPort ?? (port || (isOnOtherPort ? homePort : undefined))
  const canFallBack = !pagePort && !host && homePort
  return {
    protocol,
    host,
    port: pagePort,
    path: socketPath(config),
    token: config.webSocketToken,
    timeout,
    overlay,
    directHost: canFallBack ? `${urlHost(config.server.host) ?? 'localhost'}:${homePort}` : undefined,
  }
}
