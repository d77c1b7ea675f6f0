import type { HotPayload, SocketSettings } from '../../shared/types/hot.ts'
import { isPage } from './is-page.ts'

/** How many updates the server had sent when it got the request for this page. A service worker may have an old count. */
function updatesBeforePage(): number | undefined {
  const [load] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  return load?.workerStart ? undefined : load?.serverTiming?.find(({ name }) => name === 'web-updates')?.duration
}

export interface SocketHandlers {
  /** Gets each payload after the one before has been dealt with. */
  onPayload(payload: HotPayload): void | Promise<void>
  onConnect?(webSocket: WebSocket): void
  onDisconnect?(webSocket: WebSocket): void
}

export interface HotSocket {
  /** Sends now, or as soon as the socket is open. */
  send(payload: HotPayload): void
}

const FIRST_RETRY_MS = 100
const MAX_RETRY_MS = 1000
const RESTART_CHECKS = 5

const pause = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds))

/** The URLs to try, in order. */
function socketUrls({ protocol, host, port, path, directHost }: SocketSettings, scriptUrl: string): string[] {
  const script = new URL(scriptUrl)
  const scheme = protocol ?? (script.protocol === 'https:' ? 'wss' : 'ws')
  const socketPort = port ?? script.port
  const usualHost = `${host ?? script.hostname}${socketPort ? `:${socketPort}` : ''}`
  return [...new Set([usualHost, directHost ?? usualHost])].map((name) => `${scheme}://${name}${path}`)
}

function open(url: string, protocol: string, onMessage?: (text: string) => void): Promise<WebSocket | undefined> {
  return new Promise<WebSocket | undefined>((resolve) => {
    const socket = new WebSocket(url, protocol)
    socket.addEventListener('message', ({ data }) => onMessage?.(data))
    socket.addEventListener('open', () => resolve(socket))
    socket.addEventListener('close', () => resolve(undefined))
  }).catch(() => undefined)
}

/** A hidden tab waits until it is looked at: browsers slow down all sockets to a server after many failures. */
async function untilVisible(): Promise<void> {
  while (document.visibilityState === 'hidden') {
    await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }))
  }
}

async function reloadWhenServerIsBack(url: string): Promise<void> {
  console.info('[web] The server is gone. The page reloads when it is back.')
  for (let delay = FIRST_RETRY_MS; ; delay = Math.min(delay * 2, MAX_RETRY_MS)) {
    await pause(delay)
    await untilVisible()
    if (await open(url, 'vite-ping')) return location.reload()
  }
}

/** A server that restarted while the page was loading refuses the old token, and has a new one in its script. */
async function hasRestarted(scriptUrl: string, token: string): Promise<boolean> {
  for (let checks = 0; checks < RESTART_CHECKS; checks++) {
    const response = await fetch(scriptUrl, { cache: 'no-cache' }).catch(() => undefined)
    if (response?.ok) return !(await response.text()).includes(token)
    await pause(MAX_RETRY_MS)
  }
  return false
}

/**
 * Opens the socket to the server that sent the script at `scriptUrl`, which holds the settings. Works in a worker too.
 */
export function connectSocket(settings: SocketSettings, scriptUrl: string, handlers: SocketHandlers): HotSocket {
  const waiting: string[] = []
  let deliver = (text: string): void => void waiting.push(text)
  let handled = Promise.resolve()

  function receive(text: string): void {
    handled = handled.then(() => handlers.onPayload(JSON.parse(text))).catch((error) => console.error(error))
  }

  function use(socket: WebSocket, url: string): void {
    deliver = (text) => void (socket.readyState === WebSocket.OPEN && socket.send(text))
    waiting.splice(0).forEach(deliver)
    const pings = setInterval(deliver, settings.timeout, JSON.stringify({ type: 'ping' }))
    // Firefox closes the socket as a navigation starts, and a reload would cancel that navigation.
    let leftAt = -Infinity
    addEventListener('beforeunload', () => (leftAt = performance.now()))
    socket.addEventListener('close', () => {
      clearInterval(pings)
      handlers.onDisconnect?.(socket)
      const isLeaving = performance.now() - leftAt < MAX_RETRY_MS
      if (isPage && !isLeaving) void reloadWhenServerIsBack(url)
    })
    handlers.onConnect?.(socket)
  }

  async function connect(): Promise<void> {
    const urls = socketUrls(settings, scriptUrl)
    const query = new URLSearchParams({ token: settings.token })
    if (isPage && settings.since !== undefined) query.set('since', String(updatesBeforePage() ?? settings.since))
    for (const url of urls) {
      const socket = await open(`${url}?${query}`, 'vite-hmr', receive)
      if (socket) return use(socket, url)
    }
    deliver = () => {}
    if (isPage && (await hasRestarted(scriptUrl, settings.token))) return location.reload()
    console.error(
      `[web] The socket for updates could not be opened at ${urls.join(' or ')}.\n` +
        'If a proxy stands between, let it pass WebSockets on, or say where the socket is in server.ws.',
    )
  }

  void connect()
  return { send: (payload) => deliver(JSON.stringify(payload)) }
}
