import { STATUS_CODES, type IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import type { HttpServer } from '../../shared/types/server-options.ts'

export type UpgradeListener = (request: IncomingMessage, socket: Duplex, head: Buffer) => void

const ownListeners = new WeakSet<object>()
const takenSockets = new WeakSet<Duplex>()

/** Hands `listener` the upgrades that match and that no one has taken. Returns a function that stops this. */
export function takeUpgrades(
  server: HttpServer,
  matches: (request: IncomingMessage) => boolean,
  listener: UpgradeListener,
): () => void {
  const onUpgrade: UpgradeListener = (request, socket, head) => {
    if (takenSockets.has(socket) || !matches(request)) return
    takenSockets.add(socket)
    // Node has removed its own error listener from the socket, so a connection reset would crash the process.
    socket.on('error', () => socket.destroy())
    listener(request, socket, head)
  }
  ownListeners.add(onUpgrade)
  server.on('upgrade', onUpgrade)
  return () => void server.off('upgrade', onUpgrade)
}

/** An upgrade that no listener answers would hang for ever. One of a plugin may still answer it later. */
export function refuseUntakenUpgrades(server: HttpServer): void {
  const onUpgrade: UpgradeListener = (_request, socket) => {
    socket.on('error', () => socket.destroy())
    queueMicrotask(() => {
      const hasOnlyOwnListeners = server.listeners('upgrade').every((listener) => ownListeners.has(listener))
      if (hasOnlyOwnListeners && !takenSockets.has(socket)) refuseUpgrade(socket, 404)
    })
  }
  ownListeners.add(onUpgrade)
  server.on('upgrade', onUpgrade)
}

/** Turns a WebSocket request down, and hangs up. */
export function refuseUpgrade(socket: Duplex, status: number): void {
  if (!socket.writable) return
  const answer = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`
  socket.end(answer, () => socket.destroy())
}
