// CSS can make any element show its white space, as `<pre>` does. This finds the elements for which it may.
import { posix } from 'node:path'
import { findPublicFile } from '../../shared/files/public-files.ts'
import { isLink, valueOf } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { unescapeCss } from '../../shared/utils/escape.ts'
import { readText } from '../../shared/utils/text.ts'
import { decodePath, isExternalUrl, splitUrl } from '../../shared/utils/urls.ts'
import type { OutputPage } from './write-files.ts'

/** `name`, `.class` or `#id` for each kind of element that may show its white space. `*` stands for all. */
export type PreformattedSelectors = Set<string>

/** A declaration with any value but those that collapse white space. A variable may hold anything. */
export const KEEPS_SPACE =
  /white-space(?:-collapse)?\s*:(?!\s*(?:normal|nowrap|collapse|inherit|initial|unset)\s*(?:[;}!"'`]|$))/i

const IDENTIFIER = String.raw`(?:[\w\u0080-\uffff-]|\\[\da-f]{1,6}\s?|\\[^])+`
const COMPOUND = new RegExp(String.raw`(?:[.#]?${IDENTIFIER}|[^\s>+~])+`, 'gi')
const SIMPLE = new RegExp(String.raw`(?:::?|[.#])?${IDENTIFIER}`, 'gi')

/** One thing that each element must have to match a selector list. It errs towards `*`. */
function subjectsOf(selectors: string): string[] {
  let plain = selectors.replace(/(?<!\\)\[[^\]]*\]/g, ':x')
  for (let before = ''; before !== plain;) [before, plain] = [plain, plain.replace(/(?<!\\)\([^()]*\)/g, '')]
  if (/^\s*@|["'`]/.test(plain)) return ['*']
  return plain.split(/(?<!\\),/).flatMap((selector) => {
    const parts = selector.match(COMPOUND)?.at(-1)?.match(SIMPLE) ?? []
    // These hold no text of the page.
    if (parts.some((part) => /^::?(?:before|after|placeholder|marker)$/i.test(part))) return []
    const subject = parts.findLast((part) => !part.startsWith(':'))
    return subject && !selector.includes('|') ? unescapeCss(subject).toLowerCase() : '*'
  })
}

function keepersIn(text: string): string[] {
  if (!KEEPS_SPACE.test(text)) return []
  const css = text.replace(/\/\*[^]*?\*\/|("[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*')/g, (_, string) =>
    string ? '""' : '',
  )
  const preformatted: string[] = []
  const open: string[] = []
  for (const [, before, mark] of css.matchAll(/([^{};\\]*(?:\\[^][^{};\\]*)*)([{};]|$)/g)) {
    if (mark === '{') open.push(before)
    else if (KEEPS_SPACE.test(before)) preformatted.push(...subjectsOf(open.at(-1) ?? ''))
    if (mark === '}') open.pop()
  }
  return preformatted
}

/** CSS that a script adds is text in its code. A declaration with no rule around it is for an element of the script's. */
function preformattedInScript(code: string): string[] {
  return [...code.matchAll(new RegExp(KEEPS_SPACE, 'gi'))].flatMap(({ index }) => {
    const before = code.slice(Math.max(0, index - 2000), index).replace(/\\[nrt]/g, ' ')
    const start = before.lastIndexOf('{')
    if (start < 0 || before.includes('}', start)) return []
    const selectors = before
      .slice(0, start)
      .split(/[{};]|(?<![=\\])["'`](?!\])/)
      .at(-1)!
    return /[)=]\s*$/.test(selectors) && !selectors.includes(':') ? [] : subjectsOf(selectors.replaceAll('\\\\', '\\'))
  })
}

const IMPORT_URL = /@import\s*(?:url\(\s*)?["']?([^"')\s;]+)/gi

/** Reads the styles that a page can get: its own, those that it links, and all the output's. */
export function findPreformatted(
  { bundle, settings, fileName }: OutputPage,
  elements: PageElement[],
): PreformattedSelectors {
  const preformatted: string[] = []
  const seen = new Set<string>()

  function readStyles(css: string, from: string): void {
    preformatted.push(...keepersIn(css))
    for (const [, url] of css.matchAll(IMPORT_URL)) follow(url, from)
  }

  function follow(url: string, from: string): void {
    const { base } = settings
    const local = base !== './' && url.startsWith(base) ? url.slice(base.length - 1) : url
    const path = posix.resolve('/', from, '..', decodePath(splitUrl(local).path))
    if (seen.has(path) || (!isExternalUrl(local) && bundle[path.slice(1)])) return
    seen.add(path)
    const file = !isExternalUrl(local) && findPublicFile(path, settings)
    if (file) readStyles(readText(file), path)
    // A stylesheet that cannot be read may say anything.
    else preformatted.push('*')
  }

  for (const file of Object.values(bundle)) {
    if (file.type === 'chunk') preformatted.push(...preformattedInScript(file.code))
    else if (/\.css$/i.test(file.fileName)) readStyles(Buffer.from(file.source).toString(), file.fileName)
  }
  for (const element of elements) {
    if (element.name === 'style') readStyles(element.text, fileName)
    else if (element.name === 'script') preformatted.push(...preformattedInScript(element.text))
    else if (isLink(element, 'stylesheet')) follow(valueOf(element, 'href')?.trim() ?? '', fileName)
  }
  return new Set(preformatted)
}
