import type { HotPayload, SocketSettings } from '../../shared/types/hot.ts'
import { decodePath } from '../../shared/utils/urls.ts'
import { clearOverlay, showOverlay } from '../client/overlay.ts'
import { connectSocket } from '../client/socket.ts'
import { HELLO_EVENT } from './protocol.ts'

/** The server declares it ahead of this code. */
declare const SETTINGS: SocketSettings & { build: string }

const script = new URL(import.meta.url)
const base = new URL('..', script)

function isAt(url: string, path: string): boolean {
  const { origin, pathname } = new URL(url, base)
  return origin === base.origin && decodePath(pathname) === decodePath(base.pathname) + path.slice(1)
}

/** The old sheet stays until the new one has loaded, so that the page never shows unstyled. */
async function swapLink(link: HTMLLinkElement, timestamp: number): Promise<void> {
  const url = new URL(link.href)
  url.searchParams.set('t', String(timestamp))
  const fresh = Object.assign(link.cloneNode() as HTMLLinkElement, { href: url.href })
  fresh.removeAttribute('integrity')
  // A disabled link loads nothing.
  if (link.disabled) return link.replaceWith(fresh)
  const hasLoaded = await new Promise((resolve) => {
    fresh.addEventListener('load', () => resolve(true))
    fresh.addEventListener('error', () => resolve(false))
    link.after(fresh)
  })
  if (hasLoaded) link.remove()
  else location.reload()
}

async function swapStylesheet(path: string, timestamp: number): Promise<void> {
  const links = [...document.querySelectorAll<HTMLLinkElement>('link[rel~="stylesheet"]')].filter(({ href }) =>
    isAt(href, path),
  )
  // It came some other way: by `@import`, by `fetch`, into a shadow root, or from the server of the page.
  const isLoaded =
    location.origin !== base.origin || performance.getEntriesByType('resource').some(({ name }) => isAt(name, path))
  if (!links.length && isLoaded) location.reload()
  await Promise.all(links.map((link) => swapLink(link, timestamp)))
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
