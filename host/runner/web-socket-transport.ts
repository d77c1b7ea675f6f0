import type { ModuleRunnerTransport } from './types.ts'

export interface WebSocketTransportOptions {
  createConnection(): WebSocket
  /** Milliseconds between the pings that keep an idle socket open. Default: 30,000. */
  pingInterval?: number
}

/** A transport over a WebSocket that carries each message as JSON. */
export function createWebSocketModuleRunnerTransport({
  createConnection,
  pingInterval = 30_000,
}: WebSocketTransportOptions): Required<Pick<ModuleRunnerTransport, 'connect' | 'disconnect' | 'send'>> {
  let socket: WebSocket | undefined
  let pings: ReturnType<typeof setInterval> | undefined
  return {
    async connect({ onMessage, onDisconnection }) {
      const webSocket = (socket = createConnection())
      webSocket.addEventListener('message', ({ data }) => onMessage(JSON.parse(data)))
      if (webSocket.readyState !== webSocket.OPEN) {
        await new Promise((resolve, reject) => {
          const fail = (): void => reject(new Error('The WebSocket closed before it opened.'))
          webSocket.addEventListener('open', resolve)
          webSocket.addEventListener('error', fail)
          webSocket.addEventListener('close', fail)
        })
      }
      webSocket.addEventListener('close', () => {
        clearInterval(pings)
        onMessage({ type: 'custom', event: 'vite:ws:disconnect', data: { webSocket } })
        onDisconnection()
      })
      onMessage({ type: 'custom', event: 'vite:ws:connect', data: { webSocket } })
      pings = setInterval(() => webSocket.send('{"type":"ping"}'), pingInterval)
    },
    disconnect() {
      clearInterval(pings)
      socket?.close()
    },
    send: (payload) => socket!.send(JSON.stringify(payload)),
  }
}
