import { replaceRange, setAttribute, typeOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement, type Range } from '../../shared/html/parse.ts'
import type { IndexHtmlTransform } from '../../shared/types/html.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { escapeHtml } from '../../shared/utils/escape.ts'
import { escapeInScript, escapeInStyle, escapeInUrl } from './escape-in-page.ts'
import { unsetVariable } from './unset-variables.ts'
import { isJson, type EnvValues } from './values.ts'

type Escape = (value: string, before: string, after: string) => string | Promise<string>

interface Placeholder extends Range {
  value: string
}

/** The closing `%` is not consumed: in `%C3%A9%NAME%` it opens the next candidate. */
const CANDIDATE = /%([A-Za-z_][\w.-]*)(?=%)/g
const URL_ATTRIBUTE = /^(?:(?:xlink:)?href|src|(?:image)?srcset|(?:form)?action|poster|data|cite|ping)$/
const CODE_TYPE = /^(?:|module|importmap|speculationrules|.*(?:javascript|ecmascript|json))$/

/** The text of a property of `import.meta.env`, from its code. */
function textOf(code: string): string {
  if (!isJson(code)) return code.replace(/^'([^'\\]*)'$/, '$1')
  return code.startsWith('"') ? JSON.parse(code) : code
}

function findPlaceholders(text: string, { properties }: EnvValues): Placeholder[] {
  const found: Placeholder[] = []
  for (const { 1: name, index: start } of text.matchAll(CANDIDATE)) {
    if (!properties.has(name) || start < (found.at(-1)?.end ?? 0)) continue
    found.push({ start, end: start + name.length + 2, value: textOf(properties.get(name)!) })
  }
  return found
}

async function substitute(text: string, values: EnvValues, escape: Escape): Promise<string> {
  const edits = findPlaceholders(text, values).map(async ({ start, end, value }) => ({
    start,
    end,
    text: await escape(value, text.slice(0, start), text.slice(end)),
  }))
  return spliceEdits(text, await Promise.all(edits))
}

/** The escape for the language inside an attribute. The attribute's own escaping comes on top. */
function attributeEscape(name: string): Escape {
  if (name === 'style') return escapeInStyle
  if (name === 'srcdoc') return escapeHtml
  if (name.startsWith('on')) return escapeInScript
  return URL_ATTRIBUTE.test(name) ? escapeInUrl : (value) => value
}

function contentEscape(element: PageElement): Escape | undefined {
  if (element.name === 'style') return escapeInStyle
  return element.name === 'script' && CODE_TYPE.test(typeOf(element)) ? escapeInScript : undefined
}

async function fillPage(html: string, values: EnvValues): Promise<string> {
  const placeholders = findPlaceholders(html, values)
  if (!placeholders.length) return html
  const holds = (outer: Range, inner: Range): boolean => outer.start <= inner.start && inner.end <= outer.end
  const hasPlaceholder = (range: Range): boolean => placeholders.some((placeholder) => holds(range, placeholder))
  const edits: Edit[] = []
  for (const element of (await parsePage(html)).elements) {
    for (const { name, value, start, end } of element.attributes.values()) {
      if (!hasPlaceholder({ start: start + name.length, end })) continue
      edits.push(setAttribute(element, name, await substitute(value, values, attributeEscape(name))))
    }
    const escape = contentEscape(element)
    if (!escape || !hasPlaceholder(element.content)) continue
    const code = await substitute(element.text, values, escape)
    edits.push(replaceRange(element.content, element.isForeign ? escapeHtml(code) : code))
  }
  const inText = placeholders.filter((placeholder) => !edits.some((edit) => holds(edit, placeholder)))
  return spliceEdits(html, [...edits, ...inText.map((found) => replaceRange(found, escapeHtml(found.value)))])
}

/** The hook that fills in `%NAME%`, ahead of the search for a page's scripts and files. */
export const pageHook = (current: () => EnvValues): IndexHtmlTransform => ({
  order: 'pre',
  handler(html, { filename: file }) {
    const values = current()
    for (const { 1: name, index: at } of html.matchAll(CANDIDATE)) {
      if (values.isUnset(name)) this.warn(unsetVariable(name, values, { file, source: html, at }))
    }
    return fillPage(html, values)
  },
})
