import type { HtmlTagDescriptor } from '../types/html.ts'
import { insertAt, spliceEdits, type Edit } from '../utils/edits.ts'
import { serializeAttribute } from './elements.ts'
import { parsePage, type Range } from './parse.ts'

const VOID_ELEMENT = /^(?:area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/i

export function serializeTag({ tag, attrs = {}, children = '' }: HtmlTagDescriptor): string {
  const attributes = Object.entries(attrs).map(([name, value]) =>
    value === false || value == null ? '' : ` ${serializeAttribute(name, value === true || String(value))}`,
  )
  const startTag = `<${tag}${attributes.join('')}>`
  if (VOID_ELEMENT.test(tag)) return startTag
  return `${startTag}${typeof children === 'string' ? children : children.map(serializeTag).join('')}</${tag}>`
}

/** The line break and indentation that a section's content starts with. */
const spacingOf = (html: string, { start, end }: Range): string =>
  /^\s*(\n[ \t]*)/.exec(html.slice(start, end))?.[1] ?? ''

/** Adds elements at the end of the head or body, indented like what is there. */
export function appendTags(html: string, section: Range, tags: HtmlTagDescriptor[]): Edit {
  const spacing = spacingOf(html, section)
  const contentEnd = section.start + html.slice(section.start, section.end).trimEnd().length
  return insertAt(contentEnd, tags.map((tag) => spacing + serializeTag(tag)).join(''))
}

const prependTags = (html: string, section: Range, tags: HtmlTagDescriptor[]): Edit =>
  insertAt(section.start, tags.map((tag) => spacingOf(html, section) + serializeTag(tag)).join(''))

/** Adds elements to a page, each where its `injectTo` says. */
export async function injectTags(html: string, tags: HtmlTagDescriptor[]): Promise<string> {
  if (!tags.length) return html
  const { head, body } = await parsePage(html)
  const tagsFor = (place: string): HtmlTagDescriptor[] =>
    tags.filter(({ injectTo = 'head-prepend' }) => injectTo === place)
  return spliceEdits(html, [
    prependTags(html, head, tagsFor('head-prepend')),
    appendTags(html, head, tagsFor('head')),
    prependTags(html, body, tagsFor('body-prepend')),
    appendTags(html, body, tagsFor('body')),
  ])
}
