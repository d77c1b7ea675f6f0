import { posix } from 'node:path'
import { isLink, replaceRange, setAttribute, valueOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import { serializeTag } from '../../shared/html/tags.ts'
import { insertAt, spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { findCssUrls, quoteCssUrl } from './find-urls.ts'
import { styleText } from './inline-modules.ts'
import { isLocalUrl } from './locate.ts'
import { urlInPage, type OutputPage } from './write-files.ts'

interface Sheet {
  link: PageElement
  href: string
  css: string
}

const MARKER = 'data-critical-sheet'

/** A script, and not an `onload` attribute, because a nonce can allow it. */
const APPLY_WHEN_LOADED =
  'for(const l of document.querySelectorAll("link[data-media]")){' +
  'const a=()=>{l.media=l.dataset.media};l.sheet?a():l.addEventListener("load",a,{once:true})}'

/** Puts the rules that the markup needs ahead of each built stylesheet, which then loads without blocking. */
export async function inlineCriticalCss(writer: OutputPage, html: string): Promise<string> {
  const sheets = await findSheets(writer, html)
  if (!sheets.length) return html
  const critical = await selectRules(html, sheets)
  const edits = sheets.flatMap(({ link, href }, index): Edit[] => {
    const media = valueOf(link, 'media')
    const children = styleText(link, rebase(critical.get(index) ?? '', href))
    return [
      insertAt(link.start, children && serializeTag({ tag: 'style', attrs: { media }, children })),
      setAttribute(link, 'media', 'not all'),
      setAttribute(link, 'data-media', media ?? 'all'),
      insertAt(link.end, `<noscript>${html.slice(link.start, link.end)}</noscript>`),
    ]
  })
  const script = serializeTag({ tag: 'script', children: APPLY_WHEN_LOADED })
  return spliceEdits(html, [...edits, insertAt(sheets.at(-1)!.link.end, script)])
}

async function findSheets(writer: OutputPage, html: string): Promise<Sheet[]> {
  const built = new Map<string, string>()
  for (const file of Object.values(writer.bundle)) {
    if (file.type !== 'asset' || !file.fileName.endsWith('.css')) continue
    built.set(urlInPage(writer, file.fileName), Buffer.from(file.source).toString())
  }
  return (await parsePage(html)).elements.flatMap((link) => {
    const href = valueOf(link, 'href') ?? ''
    const isOptional = isLink(link, 'alternate') || link.attributes.has('disabled') || link.attributes.has('title')
    const blocks = isLink(link, 'stylesheet') && !link.isInert && !isOptional && valueOf(link, 'media') !== 'print'
    return blocks && built.has(href) ? [{ link, href, css: built.get(href)! }] : []
  })
}

/** Beasties writes the whole page anew, so it works on a copy and only its styles are taken. */
async function selectRules(html: string, sheets: Sheet[]): Promise<Map<number, string>> {
  // Its types describe a CommonJS module, but the ES module is the one that is loaded.
  const Beasties = (await import('beasties')).default as unknown as typeof import('beasties', {
    with: { 'resolution-mode': 'require' },
  }).default
  const beasties = new Beasties({
    external: false,
    reduceInlineStyles: true,
    mergeStylesheets: false,
    inlineFonts: true,
    preloadFonts: false,
    logLevel: 'silent',
  })
  const edits = sheets.map(({ link, css }, index) =>
    replaceRange(link, `<style ${MARKER}="${index}">${styleText(link, css)}</style>`),
  )
  const { elements } = await parsePage(await beasties.process(spliceEdits(html, edits)))
  const marked = elements.filter((element) => element.attributes.has(MARKER))
  return new Map(marked.map((style) => [Number(valueOf(style, MARKER)), style.text]))
}

/** URLs that were relative to the stylesheet at `href` must work from the page. */
function rebase(css: string, href: string): string {
  const folder = href.replace(/[^/]*$/, '')
  const fromPage = (url: string): string => (folder.startsWith('.') ? posix.join(folder, url) : folder + url)
  const relative = findCssUrls(css).filter(({ url }) => isLocalUrl(url) && !url.startsWith('/'))
  return spliceEdits(
    css,
    relative.map((found) => replaceRange(found, quoteCssUrl(fromPage(found.url)))),
  )
}
