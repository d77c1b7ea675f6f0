import type { HotPayload, Update, ErrorPayload, UnfixedError } from '../../shared/types/hot.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'
import { HotClient } from './hot/client.ts'
import type { HotContext, ModuleNamespace } from './hot/context.ts'
import { isPage } from './is-page.ts'
import { clearOverlay, showOverlay } from './overlay.ts'
import { isForThisPage, onFailedStart, reload } from './page.ts'
import { baseUrl, settings } from './settings.ts'
import { connectSocket } from './socket.ts'
import { swapLinks } from './stylesheet-links.ts'

export { ErrorOverlay } from './overlay.ts'
export { removeStyle, updateStyle } from './styles.ts'

type Importer = (url: string) => Promise<ModuleNamespace>

/** The URL must be exactly what importers write for this version, or the module would run twice. */
function importUpdatedModule({ acceptedPath, timestamp, explicitImportRequired }: Update): Promise<ModuleNamespace> {
  const marks = `?t=${timestamp}${explicitImportRequired ? '&import' : ''}`
  const url = baseUrl + acceptedPath.slice(1).replace(/\?|$/, (mark) => (mark ? `${marks}&` : marks))
  // A page whose modules came in batches has its own way to import.
  const importBatched = (globalThis as Record<symbol, Importer | undefined>)[Symbol.for('rollup-web.import')]
  return importBatched ? importBatched(url) : import(url)
}

type PageError = ErrorPayload['err']

const keyOf = ({ id, message }: PageError): string => `${id}\n${message}`

/** The errors that this page was sent and that still stand. */
class ShownErrors {
  #errors: { err: PageError; path?: string }[] = []

  get latest(): PageError | undefined {
    return this.#errors.at(-1)?.err
  }

  add(err: PageError): void {
    this.#errors = [...this.#errors.filter((known) => keyOf(known.err) !== keyOf(err)), { err }]
  }

  /** An update ends every error but those of the modules that it left alone. */
  keep(unfixed: UnfixedError[] = []): void {
    this.#errors = this.#errors.flatMap((known) => unfixed.find(({ err }) => keyOf(err) === keyOf(known.err)) ?? [])
  }

  /** Ends the errors of modules that nothing imports any more, and says whether there were any. */
  prune(paths: string[]): boolean {
    const before = this.#errors.length
    this.#errors = this.#errors.filter(({ path }) => !path || !paths.includes(path))
    return this.#errors.length < before
  }
}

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
  // Recorded before the listeners are awaited: the next message may be the fix.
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
