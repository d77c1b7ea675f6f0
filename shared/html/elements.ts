import { insertAt, type Edit } from '../utils/edits.ts'
import type { PageElement, Range } from './parse.ts'

export const valueOf = (element: PageElement, name: string): string | undefined => element.attributes.get(name)?.value

/** The `type` of a script or style, in lower case, or empty. */
export const typeOf = (element: PageElement): string => valueOf(element, 'type')?.trim().toLowerCase() ?? ''

export const isModuleScript = (element: PageElement): boolean =>
  element.name === 'script' && typeOf(element) === 'module'

/** Whether the element is a `<link>` with one of these relations. */
export const isLink = (element: PageElement, ...relations: string[]): boolean =>
  element.name === 'link' &&
  (valueOf(element, 'rel') ?? '')
    .toLowerCase()
    .split(/\s+/)
    .some((relation) => relations.includes(relation))

const ATTRIBUTE_ENTITIES: Record<string, string> = { '&': '&amp;', '"': '&quot;', '<': '&lt;' }

/** `name="value"`, or the bare name for `true`. `<` is escaped because a `<noscript>` ends at any `</noscript`. */
export const serializeAttribute = (name: string, value: string | true): string =>
  value === true ? name : `${name}="${value.replace(/[&"<]/g, (character) => ATTRIBUTE_ENTITIES[character])}"`

export const replaceRange = ({ start, end }: Range, text: string): Edit => ({ start, end, text })

/** Changes an attribute where it stands, or adds it. */
export function setAttribute(element: PageElement, name: string, value: string | true): Edit {
  const attribute = element.attributes.get(name)
  const text = serializeAttribute(name, value)
  return attribute ? replaceRange(attribute, text) : insertAt(element.attributesEnd, ` ${text}`)
}

/** Removes an attribute, if the element has it, with the space before it. */
export function removeAttribute(html: string, element: PageElement, name: string): Edit[] {
  const attribute = element.attributes.get(name)
  if (!attribute) return []
  const takesSpace = html[attribute.start - 1] === ' ' && /[\s>]/.test(html[attribute.end])
  return [{ start: attribute.start - (takesSpace ? 1 : 0), end: attribute.end, text: '' }]
}

/** Removes an element, and its line if it stands alone on it. */
export function removeElement(html: string, { start, end }: PageElement): Edit {
  const lineBreak = html.lastIndexOf('\n', start)
  const isAlone = lineBreak >= 0 && html[end] === '\n' && !html.slice(lineBreak, start).trim()
  return { start: isAlone ? lineBreak : start, end, text: '' }
}
