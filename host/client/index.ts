import type { HotPayload, Update } from '../../shared/types/hot.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'
import { HotClient } from './hot/client.ts'
import type { HotContext } from './hot/context.ts'
import { importUpdatedModule } from './import-update.ts'
import { isPage } from './is-page.ts'
import { clearOverlay, showOverlay } from './overlay.ts'
import { isForThisPage, onFailedStart, reload } from './page.ts'
import { baseUrl, settings } from './settings.ts'
import { ShownErrors } from './shown-errors.ts'
import { connectSocket } from './socket.ts'
import { swapLinks } from './stylesheet-links.ts'

export { ErrorOverlay } from './overlay.ts'
export { removeStyle, updateStyle } from './styles.ts'

const client = new HotClient({
  transport: { send: (payload) => socket?.send(payload) },
  logger: {
    debug: (message) => console.debug(`[web] ${message}`),
    error: (problem) => console.error(typeof problem === 'string' ? `[web] ${problem}` : problem),
  },
  importUpdatedModule,
  async updateStylesheet({ path, timestamp }) {
    if (isPage) await swapLinks(new URL(baseUrl), decodePath(splitUrl(path).path), timestamp)
  },
  reload,
})

/** Whether some of the page's modules may never have run. */
let hasFailed = false
onFailedStart(() => (hasFailed = true))

const canApply = ({ type, path }: Update): boolean => type === 'css-update' || client.has(path)

const errors = new ShownErrors()

function showLatestError(): void {
  if (errors.latest && settings.socket!.overlay) showOverlay(errors.latest, baseUrl, settings.socket!.token)
  else clearOverlay()
}

async function onPayload(payload: HotPayload): Promise<void> {
  if (payload.type === 'update') {
    // The fix is for a module that never ran, so nothing here can take it.
    if (hasFailed && !payload.updates.some(canApply)) return reload()
    errors.keep(payload.unfixed)
    hasFailed = Boolean(errors.latest)
    showLatestError()
  }
  if (payload.type === 'prune' && errors.prune(payload.paths)) showLatestError()
  // Now, and not in its turn: the next message may be the fix.
  if (payload.type === 'error') errors.add(payload.err)
  await client.handle(payload)
  if (payload.type === 'full-reload' && isForThisPage(payload)) reload()
  if (payload.type === 'error' && errors.latest) {
    hasFailed = true
    showLatestError()
    if (!settings.socket!.overlay)
      console.error(`[web] ${payload.err.message}\n${payload.err.frame ?? payload.err.stack}`)
  }
}

const socket =
  settings.socket &&
  connectSocket(settings.socket, import.meta.url, {
    onPayload,
    onConnect: (webSocket) => void client.notify('vite:ws:connect', { webSocket }),
    onDisconnect: (webSocket) => void client.notify('vite:ws:disconnect', { webSocket }),
  })

export const createHotContext = (path: string, version = 0): HotContext => client.createContext(path, version)

/** Adds a parameter to a path on this server. Code that plugins generate for Vite calls it. */
export const injectQuery = (url: string, parameter: string): string =>
  /^[./]/.test(url) ? url.replace(/\?|(?=#)|$/, (mark) => `?${parameter}${mark && '&'}`) : url
