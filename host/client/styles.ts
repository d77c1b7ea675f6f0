import { isPage } from './is-page.ts'

const ID_ATTRIBUTE = 'data-vite-dev-id'

const styles = new Map<string, HTMLStyleElement>()

/** The last style added in this task. The next goes behind it, so that styles keep their imports' order. */
let lastAdded: HTMLStyleElement | undefined

/** The tag for this module that came with a server-rendered page. */
const findRendered = (parent: ParentNode, id: string): Element | null =>
  parent.querySelector(`:is(style, link)[${ID_ATTRIBUTE}="${CSS.escape(id)}"]`)

/** HTML cannot hold the NUL of a virtual module's id. */
const asParsed = (id: string): string => id.replaceAll('\0', '\ufffd')

const renderedIds = new Set(
  isPage ? [...document.querySelectorAll(`[${ID_ATTRIBUTE}]`)].map((tag) => tag.getAttribute(ID_ATTRIBUTE)) : [],
)
const nonce = isPage ? document.querySelector<HTMLMetaElement>('meta[property=csp-nonce]')?.nonce : undefined

function insert(style: HTMLStyleElement, parent: ParentNode): void {
  if (!lastAdded) setTimeout(() => (lastAdded = undefined))
  if (lastAdded?.parentNode === parent) lastAdded.after(style)
  else parent.append(style)
  lastAdded = style
}

/** Shows a module's CSS in a `<style>`, or replaces the CSS that it showed. In a worker it does nothing. */
export function updateStyle(id: string, css: string, parent?: ParentNode | null): void {
  if (!isPage) return
  const rendered = renderedIds.delete(asParsed(id)) ? findRendered(document, id) : null
  const existing = styles.get(id) ?? (rendered instanceof HTMLStyleElement ? rendered : undefined)
  const style = existing ?? document.createElement('style')
  style.textContent = css
  styles.set(id, style)
  if (existing?.parentNode) return
  style.setAttribute('type', 'text/css')
  style.setAttribute(ID_ATTRIBUTE, id)
  if (nonce) style.setAttribute('nonce', nonce)
  if (rendered) rendered.replaceWith(style)
  else insert(style, parent ?? document.head)
}

export function removeStyle(id: string): void {
  styles.get(id)?.remove()
  styles.delete(id)
}
