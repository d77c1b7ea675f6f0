import type { DefaultTreeAdapterTypes as Tree } from 'parse5'
import { once } from '../utils/lazy.ts'

export interface Range {
  start: number
  end: number
}

/** The range covers the name and the value. */
export interface Attribute extends Range {
  /** In lower case, with its prefix: `xlink:href`. */
  name: string
  /** With its character references decoded. */
  value: string
}

/** An element that is written in the page, with offsets into the page's text. */
export interface PageElement extends Range {
  name: string
  attributes: Map<string, Attribute>
  /** Where the last attribute, or else the name, ends in the start tag. */
  attributesEnd: number
  /** What lies between the tags. */
  content: Range
  /** The text of a script or style. */
  text: string
  inHead: boolean
  /** In a `<template>` or `<noscript>`, where it has no effect when the page loads. */
  isInert: boolean
  /** In SVG or MathML, where even the text of a script or style is markup. */
  isForeign: boolean
}

export interface ParsedPage {
  /** In the order of the text. */
  elements: PageElement[]
  comments: Range[]
  /** Where the parser, still inside a tag, meets the next one or the end of the text. */
  openTags: number[]
  /** The content of the head and the body, also where their tags are left out. */
  head: Range
  body: Range
}

type Place = Pick<PageElement, 'inHead' | 'isInert'> & { offset: number }

const HTML_NAMESPACE = 'http://www.w3.org/1999/xhtml'
const WITH_LOCATIONS = { sourceCodeLocationInfo: true }
export const loadParse5 = once(() => import('parse5'))

/** The hooks that a page passes through often leave it as it is. */
let latest: { html: string; page: ParsedPage } | undefined

export async function parsePage(html: string): Promise<ParsedPage> {
  const { parse, parseFragment } = await loadParse5()
  if (latest?.html === html) return latest.page
  const openTags: number[] = []
  const document = parse(html, {
    ...WITH_LOCATIONS,
    onParseError({ code, startOffset: at }) {
      // The `<%` and `<?` of a server's template are no tags.
      const meetsTag = code.startsWith('unexpected-character-in-') && /^<[a-z/]/i.test(html.slice(at, at + 2))
      if (meetsTag || code === 'eof-in-tag') openTags.push(at)
    },
  })
  // By offset, because the parser repeats a misnested element.
  const elements = new Map<number, PageElement>()
  const comments: Range[] = []
  const pending: [Tree.ParentNode, Place][] = [[document, { offset: 0, inHead: false, isInert: false }]]
  for (const [parent, place] of pending) {
    for (const node of parent.childNodes) {
      const location = node.sourceCodeLocation
      if (node.nodeName === '#comment' && location) comments.push(rangeOf(location, place.offset))
      if (!('tagName' in node)) continue
      const element = describeElement(node, place, html)
      if (element) elements.set(element.start, element)
      if ('content' in node) pending.push([node.content, { ...place, isInert: true }])
      else if (element?.name === 'noscript') {
        const { start, end } = element.content
        const fragment = parseFragment(html.slice(start, end), WITH_LOCATIONS)
        pending.push([fragment, { ...place, offset: start, isInert: true }])
      } else pending.push([node, node.tagName === 'head' ? { ...place, inHead: true } : place])
    }
  }
  const page = {
    elements: [...elements.values()].sort((a, b) => a.start - b.start),
    comments,
    openTags,
    ...findSections(document, html),
  }
  latest = { html, page }
  return page
}

const rangeOf = (location: { startOffset: number; endOffset: number }, offset = 0): Range => ({
  start: location.startOffset + offset,
  end: location.endOffset + offset,
})

function describeElement(node: Tree.Element, { offset, ...place }: Place, html: string): PageElement | undefined {
  const location = node.sourceCodeLocation
  if (!location?.startTag) return undefined
  const startTag = rangeOf(location.startTag, offset)
  const attributes = new Map<string, Attribute>()
  let attributesEnd = startTag.start + 1 + node.tagName.length
  for (const { prefix, name: localName, value } of node.attrs) {
    const name = (prefix ? `${prefix}:${localName}` : localName).toLowerCase()
    if (!location.attrs?.[name]) continue
    const { start } = rangeOf(location.attrs[name], offset)
    const end = endOfAttribute(html, start + name.length)
    attributes.set(name, { name, value, start, end })
    attributesEnd = Math.max(attributesEnd, end)
  }
  const lastChildEnd = node.childNodes.at(-1)?.sourceCodeLocation?.endOffset ?? location.startTag.endOffset
  const content = { start: startTag.end, end: (location.endTag?.startOffset ?? lastChildEnd) + offset }
  const holdsCode = node.tagName === 'script' || node.tagName === 'style'
  return {
    name: node.tagName,
    start: startTag.start,
    end: location.endTag ? location.endTag.endOffset + offset : content.end,
    attributes,
    attributesEnd,
    content,
    text: holdsCode ? node.childNodes.map((child) => ('value' in child ? child.value : '')).join('') : '',
    isForeign: node.namespaceURI !== HTML_NAMESPACE,
    ...place,
  }
}

const ATTRIBUTE_VALUE = /(?:[\t\n\f\r ]*=[\t\n\f\r ]*(?:"[^"]*"|'[^']*'|[^\t\n\f\r >]*))?/y

/** parse5 ends an attribute at its name when no space follows the value, as in `a="1"b="2"`. */
function endOfAttribute(html: string, nameEnd: number): number {
  ATTRIBUTE_VALUE.lastIndex = nameEnd
  return nameEnd + ATTRIBUTE_VALUE.exec(html)![0].length
}

function findSections(document: Tree.Document, html: string): Pick<ParsedPage, 'head' | 'body'> {
  const childNamed = (parent: Tree.ParentNode, name: string): Tree.Element | undefined =>
    parent.childNodes.find((node) => node.nodeName === name) as Tree.Element | undefined
  const root = childNamed(document, 'html')!
  const doctypeEnd = childNamed(document, '#documentType')?.sourceCodeLocation?.endOffset ?? 0

  const headNode = childNamed(root, 'head')!
  const headTags = headNode.sourceCodeLocation
  const inHead = headNode.childNodes.flatMap((node) => node.sourceCodeLocation ?? [])
  const headStart = (headTags?.startTag ?? root.sourceCodeLocation?.startTag)?.endOffset ?? doctypeEnd
  const headEnd = Math.max(headTags?.endTag?.startOffset ?? headStart, inHead.at(-1)?.endOffset ?? 0)

  const bodyNode = childNamed(root, 'body')
  const bodyTags = bodyNode?.sourceCodeLocation
  const firstInBody = bodyNode?.childNodes[0]?.sourceCodeLocation?.startOffset
  const bodyEnd = (bodyTags?.endTag ?? root.sourceCodeLocation?.endTag)?.startOffset ?? html.length
  const bodyStart = bodyTags?.startTag?.endOffset ?? firstInBody ?? bodyEnd
  return { head: { start: headStart, end: headEnd }, body: { start: bodyStart, end: bodyEnd } }
}
