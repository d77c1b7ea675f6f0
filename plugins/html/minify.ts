// White space between elements shows wherever CSS makes them inline, so in the body it is shortened, never removed.
import type { DefaultTreeAdapterTypes as Tree } from 'parse5'
import { loadParse5, parsePage, type PageElement } from '../../shared/html/parse.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { findPreformatted, KEEPS_SPACE, type PreformattedSelectors } from './preformatted.ts'
import type { OutputPage } from './write-files.ts'

/** Elements whose text shows as it is, is not markup, or may end up anywhere. A custom element's may too. */
const VERBATIM = /^(?:pre|textarea|listing|xmp|plaintext|script|style|template|iframe|no(?:script|embed|frames))$|-/

/** Comments that programs read: `<!--[if IE]>`, `<!--#include -->`, `<!--! licence -->`, `<!--app-->`, `<!-- ko -->`. */
const MARKER_COMMENT = /^(?:\S*$|[[<!#?]|\s*\/?ko\b)/

const SPACE = /[\t\n\f\r ]+/g
const ONLY_SPACE = /^[\t\n\f\r ]*$/

/** Some browsers drop a line break between East Asian characters, where they would show a space. */
const DROPS_LINE_BREAKS = /[\u200b\u1100-\u11ff\u2e80-\uffff]/

/** Newer browsers keep the other elements in a `<select>`, which older ones and parse5 drop, so its tree is not known. */
const hasRichSelect = (html: string): boolean =>
  [...html.matchAll(/<select\b([^]*?)(?:<\/select>|$)/gi)].some(([, content]) =>
    /<\/?(?!(?:option|optgroup|hr)\b)[a-z]/i.test(content),
  )

function isVerbatim({ tagName, attrs }: Tree.Element, preformatted: PreformattedSelectors): boolean {
  if (VERBATIM.test(tagName) || preformatted.has(tagName.toLowerCase())) return true
  return attrs.some(({ name, value }) => {
    if (name === 'class') return value.split(SPACE).some((each) => preformatted.has(`.${each.toLowerCase()}`))
    if (name === 'id') return preformatted.has(`#${value.toLowerCase()}`)
    return name === 'style' ? KEEPS_SPACE.test(value) : name === 'contenteditable' || name === 'space'
  })
}

/** A page's nodes in order, with the end of each element. `isKept` says that the text there has to stay as it is. */
function* walk(
  document: Tree.Document,
  preformatted: PreformattedSelectors,
): Generator<{ node?: Tree.Node; isKept: boolean }> {
  const pending: { node?: Tree.Node; isKept: boolean }[] = [{ node: document, isKept: false }]
  for (let step = pending.pop(); step; step = pending.pop()) {
    yield step
    const { node } = step
    if (!node || !('childNodes' in node)) continue
    const isKept = step.isKept || ('tagName' in node && isVerbatim(node, preformatted))
    pending.push({ isKept })
    for (const child of ('content' in node ? node.content : node).childNodes.toReversed()) {
      pending.push({ node: child, isKept })
    }
  }
}

const isComment = (node?: Tree.Node): node is Tree.CommentNode => node?.nodeName === '#comment'
const isText = (node?: Tree.Node): node is Tree.TextNode => node?.nodeName === '#text'
const isOutsideBody = ({ parentNode }: Tree.TextNode): boolean => /^(?:head|html)$/.test(parentNode!.nodeName)

function commentEdits(html: string, document: Tree.Document, preformatted: PreformattedSelectors): Edit[] {
  return [...walk(document, preformatted)].flatMap(({ node, isKept }) => {
    if (!isComment(node) || isKept || MARKER_COMMENT.test(node.data)) return []
    const { startOffset: start, endOffset: end } = node.sourceCodeLocation!
    // The text on both sides would join into a tag or a character reference.
    const separates = /(?:<|&[#\w]*)$/.test(html.slice(Math.max(0, start - 40), start))
    return separates || !html.startsWith('<!--', start) ? [] : { start, end, text: '' }
  })
}

function textEdits(html: string, document: Tree.Document, preformatted: PreformattedSelectors): Edit[] {
  const steps = [...walk(document, preformatted)]
  const keepsBreaks = steps.some(({ node }) => isText(node) && DROPS_LINE_BREAKS.test(node.value))
  const shorten = (space: string): string => (keepsBreaks && space.includes('\n') ? '\n' : ' ')
  return steps.flatMap(({ node, isKept }) => {
    if (!isText(node) || isKept || !node.sourceCodeLocation) return []
    const { startOffset: start, endOffset: end } = node.sourceCodeLocation
    const source = html.slice(start, end)
    if (isOutsideBody(node)) return ONLY_SPACE.test(source) ? { start, end, text: '' } : []
    // The parser joins text across misplaced tags, and across those that end the page.
    const spansTags = /<(?!\/(?:body|html)>)[a-z/!?]/i.test(source)
    if (preformatted.has('*') || spansTags) return []
    const text = source.replace(SPACE, shorten).replace(/(?<=[\n ](?:<\/(?:body|html)>)+)[\n ]/gi, '')
    return { start, end, text }
  })
}

/** The space between attributes, and that around the doctype and `<html>`, which the parser passes over. */
function tagEdits(html: string, elements: PageElement[]): Edit[] {
  const gap = (start: number, end: number, text: string): Edit[] =>
    start < end && ONLY_SPACE.test(html.slice(start, end)) ? [{ start, end, text }] : []
  const edits = elements
    .filter(({ isInert }) => !isInert)
    .flatMap(({ start, name, attributes, attributesEnd, content }) => {
      let position = start + 1 + name.length
      const between = [...attributes.values()].flatMap((attribute) => {
        const from = position
        position = attribute.end
        return gap(from, attribute.start, ' ')
      })
      return [...between, ...gap(attributesEnd, content.start - 1, '')]
    })
  const [first, second] = elements
  const lead = /^\s*(?:<!doctype[^>]*>)?/i.exec(html)![0].length
  if (first && /^(?:html|head)$/.test(first.name)) edits.push(...gap(lead, first.start, ''))
  if (first?.name === 'html' && second?.name === 'head') edits.push(...gap(first.content.start, second.start, ''))
  return edits
}

/** What has to be equal before and after: the elements, their attributes, and the text up to the length of its gaps. */
function outline(document: Tree.Document, preformatted: PreformattedSelectors): string {
  let text = ''
  const parts: unknown[] = [document.mode]
  for (const { node, isKept } of walk(document, preformatted)) {
    if (isComment(node) || (isText(node) && isOutsideBody(node))) continue
    if (isText(node) && !isKept) text += node.value
    else {
      parts.push(
        text.replace(SPACE, ' '),
        node && (isText(node) ? node.value : [node.nodeName, 'attrs' in node && node.attrs]),
      )
      text = ''
    }
  }
  return JSON.stringify(parts)
}

/** Takes out what does not show. A step after which broken markup would parse differently is left out. */
export async function minifyPage(place: OutputPage, page: string): Promise<string> {
  const { parse } = await loadParse5()
  const preformatted = findPreformatted(place, (await parsePage(page)).elements)
  let html = page
  let document = parse(html, { sourceCodeLocationInfo: true })
  const expected = outline(document, preformatted)

  function applyIfHarmless(edits: Edit[]): void {
    const next = spliceEdits(html, edits)
    const parsed = next === html ? document : parse(next, { sourceCodeLocationInfo: true })
    if (outline(parsed, preformatted) === expected) [html, document] = [next, parsed]
  }
  // Whether a form feed shows depends on what else its text node holds.
  const isPredictable = !hasRichSelect(page) && !page.includes('\f')
  if (isPredictable) applyIfHarmless(commentEdits(html, document, preformatted))
  else preformatted.add('*')
  applyIfHarmless(textEdits(html, document, preformatted))
  if (isPredictable) applyIfHarmless(tagEdits(html, (await parsePage(html)).elements))
  return html
}
