import { offerOf } from '../../shared/contracts.ts'
import { setAttribute, typeOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { positionAt, problem } from '../../shared/utils/errors.ts'

export const INLINE_MODULE_ID = /\?(?:[^?]*&)?html-proxy&/

/** The query that names a script or style of a page. It ends in an extension, which other plugins go by. */
export const inlineQuery = (index: number, language: 'js' | 'css', ...flags: string[]): string =>
  `?${['html-proxy', `index=${index}`, ...flags, `lang.${language}`].join('&')}`

/** The element's text at the line and column that it has in the page, so that errors and source maps point there. */
export function inlineCode(html: string, element: PageElement): string {
  const { line, column } = positionAt(html, element.content.start)
  return '\n'.repeat(line - 1) + ' '.repeat(column) + element.text
}

export const isInlineStyle = (element: PageElement): boolean =>
  element.name === 'style' && ['', 'text/css'].includes(typeOf(element)) && element.text.trim() !== ''

/** CSS as the text of the `<style>` that it came from. */
export function styleText(element: PageElement, css: string): string {
  if (element.isForeign) return css.trim().replaceAll('&', '&amp;').replaceAll('<', '&lt;')
  return css.trim().replace(/<\/(?=style|noscript)/gi, '<\\/')
}

/** The hooks that serve inline modules from a map of their code by id. */
export const inlineModuleHooks = (
  modules: Map<string, string>,
  toId: (source: string) => string = (source) => source,
): Pick<Plugin, 'resolveId' | 'load'> => ({
  resolveId: {
    order: 'pre',
    filter: { id: INLINE_MODULE_ID },
    handler: (source) => [source, toId(source)].find((id) => modules.has(id)),
  },
  load: {
    filter: { id: INLINE_MODULE_ID },
    handler: (id) => (modules.has(id) ? { code: modules.get(id)!, moduleType: 'js' } : null),
  },
})

const HAS_URL = /url\(|image-set\(/i

/** Gives the `style` attributes that have a URL to PostCSS. Vite leaves the others alone, and apps count on that. */
export async function processStyleAttributes(html: string, file: string, plugins: readonly Plugin[]): Promise<string> {
  const process = offerOf(plugins, 'processDeclarations')
  if (!process || !HAS_URL.test(html) || !/style\s*=/i.test(html)) return html
  const edits: Edit[] = []
  for (const element of (await parsePage(html)).elements) {
    const style = element.attributes.get('style')
    if (!style || !HAS_URL.test(style.value) || element.attributes.has('vite-ignore')) continue
    const css = await process(style.value, file).catch((error: Error & { reason?: string; remedy?: string }) => {
      if (error.remedy) throw error
      const cause = `A PostCSS plugin failed on this attribute: ${(error.reason ?? error.message).replace(/\.?$/, '.')}`
      const remedy = 'Correct the CSS, or add the attribute vite-ignore.'
      throw problem({ code: 'CSS_SYNTAX', cause, remedy, file, source: html, at: style.start })
    })
    if (css !== style.value) edits.push(setAttribute(element, 'style', css))
  }
  return spliceEdits(html, edits)
}
