import { addParameter, CSS_ID } from '../../shared/bundler/ids.ts'
import { isLink, valueOf } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { inlineCode, isInlineStyle } from './inline-modules.ts'
import type { PageReader, PageStyleModules } from './page.ts'

const PLAIN_LINK_ATTRIBUTES = new Set(['rel', 'href', 'type', 'crossorigin'])

export const alwaysApplies = (link: PageElement): boolean =>
  !link.isInert &&
  valueOf(link, 'rel')?.trim().toLowerCase() === 'stylesheet' &&
  !link.attributes.has('media') &&
  !link.attributes.has('disabled')

const isPlainLink = (element: PageElement): boolean =>
  alwaysApplies(element) && [...element.attributes.keys()].every((name) => PLAIN_LINK_ATTRIBUTES.has(name))

/** Finds the page's stylesheets, and has those compiled that no chunk will hold. */
export async function findStyles(reader: PageReader): Promise<PageStyleModules> {
  if (!reader.pageStyles && !reader.importsCss) return { merged: [], linked: [], inline: [] }
  const links = new Map<PageElement, string>()
  for (const element of reader.elements) {
    const target = element.name === 'link' ? await reader.locate(valueOf(element, 'href')?.trim() ?? '') : undefined
    if (target?.type === 'asset' && CSS_ID.test(target.path)) links.set(element, target.path)
  }
  const withId = (element: PageElement): PageStyleModules['merged'][number] => ({ element, id: links.get(element)! })
  if (!reader.pageStyles) return { merged: [...links.keys()].filter(isPlainLink).map(withId), linked: [], inline: [] }
  const merged = reader.pageStyles.importsDifferFromLinks ? [] : findMergeable(reader.parsed.elements, links)
  const linked = await Promise.all(
    [...links]
      .filter(([element]) => !merged.includes(element))
      .map(async ([element, file]) => ({ element, id: await loadLinked(reader, element, file) })),
  )
  const inline = reader.elements
    .filter(isInlineStyle)
    .map((element) => ({ element, id: reader.addModule(inlineCode(reader.html, element), 'css', 'inline') }))
  await Promise.all(inline.map(({ id }) => reader.context.load({ id })))
  return { merged: merged.map(withId), linked, inline }
}

/**
 * Compiles a link that keeps its place, and gives the id of its module. Where an import would mean the same, the id
 * has no query, because plugins know a stylesheet by the end of its id.
 */
async function loadLinked({ context, pageStyles }: PageReader, link: PageElement, file: string): Promise<string> {
  const isLikeImport = alwaysApplies(link) && !pageStyles!.importsDifferFromLinks
  if (isLikeImport && pageStyles!.compiled(await context.load({ id: file }))) return file
  const id = addParameter(file, 'url')
  await context.load({ id })
  return id
}

/**
 * The styles of scripts come after those of the head. So the plain links that end the head's cascade can share a file
 * with them, and any other link would move in the cascade or lose an attribute.
 */
function findMergeable(elements: PageElement[], links: Map<PageElement, string>): PageElement[] {
  const files = [...links.values()]
  const isPlain = (element: PageElement): boolean =>
    isPlainLink(element) && files.filter((file) => file === links.get(element)).length === 1
  const cascade = elements.filter(
    (element) => element.inHead && (element.name === 'style' || isLink(element, 'stylesheet')),
  )
  return cascade.slice(cascade.findLastIndex((element) => !isPlain(element)) + 1)
}
