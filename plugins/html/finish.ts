import { isLink, isModuleScript, removeElement, setAttribute, typeOf, valueOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import { injectTags } from '../../shared/html/tags.ts'
import { insertAt, spliceEdits } from '../../shared/utils/edits.ts'
import type { HtmlPluginOptions } from './options.ts'

/** The last changes to a page. They cover the elements that other plugins have added. */
export async function finishPage(html: string, { cspNonce }: HtmlPluginOptions): Promise<string> {
  const ordered = await hoistImportMaps(html)
  return cspNonce ? addNonce(ordered, cspNonce) : ordered
}

/** An import map does not apply to modules that have started to load. */
async function hoistImportMaps(html: string): Promise<string> {
  if (!/importmap/i.test(html)) return html
  const elements = (await parsePage(html)).elements.filter((element) => !element.isInert)
  const first = elements.find((element) => isModuleScript(element) || isLink(element, 'modulepreload'))
  if (!first) return html
  const late = elements.filter(
    (element) => element.name === 'script' && typeOf(element) === 'importmap' && element.start > first.start,
  )
  return spliceEdits(html, [
    insertAt(first.start, late.map(({ start, end }) => html.slice(start, end)).join('')),
    ...late.map((element) => removeElement(html, element)),
  ])
}

const takesNonce = (element: PageElement): boolean =>
  element.name === 'script' || element.name === 'style' || isLink(element, 'stylesheet', 'modulepreload', 'preload')

async function addNonce(html: string, nonce: string): Promise<string> {
  const { elements } = await parsePage(html)
  const metas = elements.filter((element) => element.name === 'meta' && valueOf(element, 'property') === 'csp-nonce')
  const edits = [...elements.filter(takesNonce), ...metas]
    .filter((element) => !element.attributes.has('nonce'))
    .map((element) => setAttribute(element, 'nonce', nonce))
  const meta = { tag: 'meta', attrs: { property: 'csp-nonce', nonce }, injectTo: 'head' as const }
  return injectTags(spliceEdits(html, edits), metas.length ? [] : [meta])
}
