import { offerOf } from '../../shared/contracts.ts'
import { setAttribute } from '../../shared/html/elements.ts'
import { parsePage } from '../../shared/html/parse.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'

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
