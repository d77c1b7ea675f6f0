import type { HttpServer } from '../../../shared/types/server-options.ts'
import { createHostCheck } from '../allowed-hosts.ts'
import type { HttpConfig } from '../config.ts'
import { createCloser, createHttpServer, listen, portOf } from '../node-server.ts'
import { hasToken } from '../request.ts'
import { refuse } from '../send.ts'
import { refuseUpgrade, refuseUntakenUpgrades, takeUpgrades, type UpgradeListener } from '../upgrades.ts'
import { HOT_PROTOCOL, isHotUpgrade, ownPorts, protocolOf, socketServerOrPort, socketOptions } from './settings.ts'

export interface SocketEndpoint {
  listen(): Promise<void>
  close(): Promise<void>
}

function ownEndpoint(config: HttpConfig, port: number, onUpgrade: UpgradeListener): SocketEndpoint {
  const { server: options, logger } = config
  const server = createHttpServer(options.https, (_request, response) =>
    refuse(response, 426, 'This port takes only WebSockets.'),
  )
  const close = createCloser(server)
  takeUpgrades(server, (request) => isHotUpgrade(request, config), onUpgrade)
  refuseUntakenUpgrades(server)

  async function start(): Promise<void> {
    try {
      await listen(server, { port, host: socketOptions(options).host ?? options.host, strictPort: true }, logger)
      ownPorts.set(options, portOf(server)!)
    } catch (error) {
      logger.error(`The socket for hot updates could not be opened (server.ws). ${(error as Error).message}`)
    }
  }

  let started: Promise<void> | undefined
  return {
    listen: () => (started ??= start()),
    async close() {
      await started
      await close()
    },
  }
}

/** Hands `accept` the upgrades that are meant for the hot socket and that pass its guards. */
export function createEndpoint(
  config: HttpConfig,
  httpServer: HttpServer | null,
  accept: UpgradeListener,
): SocketEndpoint {
  const isAllowedHost = createHostCheck(config, config.server)

  const onUpgrade: UpgradeListener = (request, socket, head) => {
    // Any site may open a socket to any server, hence the token. Pings need none: they carry nothing, and are how a
    // page finds a restarted server, whose token is new.
    const needsToken = request.headers.origin !== undefined && protocolOf(request) === HOT_PROTOCOL
    if (!isAllowedHost(request)) refuseUpgrade(socket, 403)
    else if (needsToken && !hasToken(request, config.webSocketToken)) refuseUpgrade(socket, 401)
    else accept(request, socket, head)
  }

  const home = socketServerOrPort(config, httpServer)
  if (typeof home === 'number') return ownEndpoint(config, home, onUpgrade)
  const stop = takeUpgrades(home, (request) => isHotUpgrade(request, config), onUpgrade)
  return { listen: async () => {}, close: async () => stop() }
}
