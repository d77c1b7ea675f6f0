import type { IncomingMessage } from 'node:http'
import type { WebSocket } from 'ws'
import type { HotPayload, HttpServer, WebSocketClient, WebSocketServer } from '../../../shared/types/index.ts'
import { lazyRequire, once } from '../../../shared/utils/lazy.ts'
import type { HttpConfig } from '../config.ts'
import { describeError } from '../error-payload.ts'
import type { UpgradeListener } from '../upgrades.ts'
import { createEndpoint } from './endpoint.ts'
import { MAX_MESSAGE_BYTES, parseMessage, toPayload } from './messages.ts'
import { createBufferedError, type MissedUpdates } from './missed-messages.ts'
import { PING_PROTOCOL } from './settings.ts'

const ws = lazyRequire<typeof import('ws')>('ws')

const NORMAL_CLOSURE = 1000
const INVALID_DATA = 1007

/** Events that come from the server itself. A page must not be able to raise them. */
const OWN_EVENT = /^(?:connection|error|headers|listening|close|wsClientError|vite:client:(?:dis)?connect)$/

type Listener = (...parameters: any[]) => unknown

/** `server.ws`. Its `listen` resolves when a port of the socket's own is open. */
export function createSocketServer(
  config: HttpConfig,
  httpServer: HttpServer | null,
  missedUpdates?: MissedUpdates,
): WebSocketServer & { listen(): Promise<void> } {
  const clients = new Set<WebSocketClient>()
  const listeners = new Map<string, Set<Listener>>()
  const bufferedError = createBufferedError()

  function emit(event: string, ...parameters: unknown[]): void {
    // What a page sends can make a listener throw or reject, and that must not end the process.
    const call = async (listener: Listener): Promise<unknown> => listener(...parameters)
    for (const listener of listeners.get(event) ?? []) {
      call(listener).catch((error) => config.logger.error(describeError(error), { timestamp: true }))
    }
  }

  function onConnection(socket: WebSocket, request: IncomingMessage): void {
    // `ws` has already closed a socket whose frames were malformed or too large.
    socket.on('error', (error) => config.logger.warn(`A page's socket was closed: ${error.message}`))
    if (socket.protocol === PING_PROTOCOL) return socket.close(NORMAL_CLOSURE)

    const client: WebSocketClient = {
      socket,
      send: (payload: HotPayload | string, data?: unknown) => socket.send(JSON.stringify(toPayload(payload, data))),
    }
    socket.on('message', (bytes) => {
      const message = parseMessage(String(bytes))
      if (!message) socket.close(INVALID_DATA, 'The message is malformed.')
      else if (message.type === 'custom' && !OWN_EVENT.test(message.event)) emit(message.event, message.data, client)
    })
    socket.on('close', () => {
      clients.delete(client)
      emit('vite:client:disconnect', undefined, client)
    })
    clients.add(client)
    client.send({ type: 'connected' })
    const missed: HotPayload | undefined = missedUpdates?.mustReload(request)
      ? { type: 'full-reload', path: '*' }
      : bufferedError.take()
    if (missed) client.send(missed)
    if (missedUpdates?.kept.length)
      client.send({ type: 'custom', event: 'web:earlier-updates', data: missedUpdates.kept })
    emit('connection', socket, request)
    emit('vite:client:connect', undefined, client)
  }

  const upgrader = once(() =>
    new (ws().WebSocketServer)({ noServer: true, clientTracking: false, maxPayload: MAX_MESSAGE_BYTES }).on(
      'headers',
      (headers, request) => emit('headers', headers, request),
    ),
  )
  const accept: UpgradeListener = (request, socket, head) =>
    upgrader().handleUpgrade(request, socket, head, onConnection)
  const endpoint = config.server.ws === false ? undefined : createEndpoint(config, httpServer, accept)

  return {
    clients,
    send(first: HotPayload | string, data?: unknown) {
      const payload = toPayload(first, data)
      bufferedError.note(payload, clients.size > 0)
      missedUpdates?.noteMessage(payload)
      const text = JSON.stringify(payload)
      for (const { socket } of clients) socket.send(text)
    },
    on: ((event: string, listener: Listener) => {
      listeners.set(event, (listeners.get(event) ?? new Set()).add(listener))
    }) as WebSocketServer['on'],
    off: (event, listener) => void listeners.get(event)?.delete(listener as Listener),
    listen: async () => endpoint?.listen(),
    async close() {
      for (const { socket } of clients) socket.terminate()
      await endpoint?.close()
      emit('close')
    },
  }
}
