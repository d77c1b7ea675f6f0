import type { ErrorPayload } from '../../shared/types/hot.ts'
import { isPage } from './is-page.ts'

type ShownError = Partial<ErrorPayload['err']>

const TAG = 'vite-error-overlay'
const TIP = 'Fix the error and this goes away. To close it now, press Esc or click outside it.'
/** A file with its position in a line of a stack, in brackets or after `at`. */
const PLACE_IN_STACK = /(?<=\(|at (?:async )?)((?:file:\/\/|[a-z]:[\\/]|\/).*:\d+:\d+)/i

const OVERLAY_STYLE = `
:host { all: initial; position: fixed; inset: 0; z-index: 2147483647; direction: ltr; color-scheme: dark }
.backdrop { position: fixed; inset: 0; overflow-y: auto; padding: 6vh 16px; background: rgb(12 14 20 / 0.72) }
.window {
  box-sizing: border-box; max-width: 960px; margin: auto; padding: 24px 28px;
  border-left: 4px solid #ff6b6b; border-radius: 8px; outline: none; box-shadow: 0 24px 64px rgb(0 0 0 / 0.5);
  background: #1b1e26; color: #e4e7ee; font: 14px/1.55 ui-monospace, Menlo, Consolas, monospace;
}
pre { margin: 0 0 16px; overflow-x: auto; font: inherit }
pre:empty { display: none }
.message { font-size: 15px; font-weight: 600; white-space: pre-wrap; overflow-wrap: anywhere }
.plugin { color: #c9a7ff }
.message-body { color: #ff9494 }
.file { color: #7fd6e8; white-space: pre-wrap; overflow-wrap: anywhere }
.frame { padding: 12px 16px; border-radius: 6px; background: #11131a; color: #f3d78c }
.stack { max-height: 30vh; color: #9aa3b5; font-size: 12px }
.file-link { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; text-decoration: underline; cursor: pointer }
.tip { color: #9aa3b5; font: 13px/1.5 system-ui, sans-serif; white-space: pre-wrap }
`

/** A worker has no `HTMLElement` to extend. */
const Base = (isPage ? HTMLElement : Object) as typeof HTMLElement

const server = { baseUrl: '/', token: '' }

function element(tag: string, name: string, ...children: (Node | string)[]): HTMLElement {
  const created = document.createElement(tag)
  created.className = name
  created.setAttribute('part', name)
  created.append(...children.filter(Boolean))
  return created
}

/** `<vite-error-overlay>`. It is built from nodes, so the text of an error is never read as markup. */
export class ErrorOverlay extends Base {
  readonly root: ShadowRoot
  readonly #tip = element('div', 'tip', TIP)
  readonly #closeOnEscape = ({ key }: KeyboardEvent): void => {
    if (key === 'Escape') this.close()
  }

  /** With `links`, a click on a file opens it in the editor. */
  constructor({ message = '', stack = '', frame = '', plugin, id, loc }: ShownError = {}, links = true) {
    super()
    const link = (place: string): Node | string => (links && place ? this.#editorLink(place) : place)
    const file = loc?.file ?? id?.replace(/\?[^/]*$/, '') ?? ''
    const calls = stack.split(PLACE_IN_STACK).map((part, index) => (index % 2 ? link(part) : part))
    const heading = [
      element('span', 'plugin', plugin && !message.includes(plugin) ? `[${plugin}] ` : ''),
      element('span', 'message-body', (frame ? message.replace(frame, '') : message).trim()),
    ]
    const dialog = element(
      'div',
      'window',
      element('pre', 'message', ...heading),
      element('pre', 'file', link(file && loc ? `${file}:${loc.line}:${loc.column + 1}` : file)),
      element('pre', 'frame', frame.replace(/^\n+|\s+$/g, '')),
      element('pre', 'stack', ...calls),
      this.#tip,
    )
    dialog.setAttribute('role', 'alert')
    dialog.addEventListener('click', (event) => event.stopPropagation())
    this.addEventListener('click', () => this.close())

    // A constructed sheet needs no nonce under a Content Security Policy.
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(OVERLAY_STYLE)
    this.root = this.attachShadow({ mode: 'open' })
    this.root.adoptedStyleSheets = [sheet]
    this.root.append(element('div', 'backdrop', dialog))
  }

  #editorLink(place: string): HTMLElement {
    const button = element('button', 'file-link', place)
    button.title = 'Open in the editor'
    button.addEventListener('click', async () => {
      const url = new URL('__open-in-editor', new URL(server.baseUrl, location.href))
      url.search = String(new URLSearchParams({ file: place, token: server.token }))
      const response = await fetch(url)
      this.#tip.textContent = response.ok ? TIP : await response.text()
    })
    return button
  }

  connectedCallback(): void {
    document.addEventListener('keydown', this.#closeOnEscape)
  }

  disconnectedCallback(): void {
    document.removeEventListener('keydown', this.#closeOnEscape)
  }

  close(): void {
    this.remove()
  }
}

if (isPage && !customElements.get(TAG)) customElements.define(TAG, ErrorOverlay)

export function clearOverlay(): void {
  if (isPage) for (const overlay of document.querySelectorAll(TAG)) overlay.remove()
}

/** Shows an error in place of any other. `baseUrl` is the server's; a page of another origin needs its `token` too. */
export function showOverlay(error: ShownError, baseUrl = server.baseUrl, token = server.token): void {
  if (!isPage) return
  Object.assign(server, { baseUrl, token })
  clearOverlay()
  // The page may have a second copy of this module, and only the registered class can be constructed.
  const Overlay = customElements.get(TAG) as typeof ErrorOverlay
  const parent = document.body ?? document.documentElement
  parent.append(new Overlay(error))
}
