import type { HotPayload, SocketSettings } from '../../shared/types/hot.ts'
import { clearOverlay, showOverlay } from '../client/overlay.ts'
import { connectSocket } from '../client/socket.ts'
import { isUrlOf, swapLinks } from '../client/stylesheet-links.ts'
import { HELLO_EVENT } from './protocol.ts'

/** The server declares it ahead of this code. */
declare const SETTINGS: SocketSettings & { build: string }

const script = new URL(import.meta.url)
const base = new URL('..', script)

async function swapStylesheet(path: string, timestamp: number): Promise<void> {
  const swapped = await swapLinks(base, path, timestamp)
  // Without a link it may still be in use: by `@import`, by `fetch`, in a shadow root, or from the page's own server.
  const mayBeInUse = (): boolean =>
    location.origin !== base.origin ||
    performance.getEntriesByType('resource').some(({ name }) => isUrlOf(name, base, path))
  if (swapped.length ? swapped.includes(false) : mayBeInUse()) location.reload()
}

async function onPayload(payload: HotPayload): Promise<void> {
  if (payload.type === 'full-reload') {
    location.reload()
  } else if (payload.type === 'update') {
    clearOverlay()
    await Promise.all(payload.updates.map(({ path, timestamp }) => swapStylesheet(path, timestamp)))
  } else if (payload.type === 'error') {
    if (SETTINGS.overlay) showOverlay(payload.err, base.href, SETTINGS.token)
    else console.error(`[web] ${payload.err.message}`)
  }
}

// Both the page and its bundle may load this.
const STARTED = Symbol.for(`web:serve ${base.port}`)
if (!(STARTED in globalThis)) {
  Object.assign(globalThis, { [STARTED]: true })
  const socket = connectSocket(SETTINGS, script.href, { onPayload })
  socket.send({ type: 'custom', event: HELLO_EVENT, data: script.searchParams.get('build') ?? SETTINGS.build })
}
