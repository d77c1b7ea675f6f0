import type { Edit } from '../../../shared/utils/edits.ts'
import { unescapeCss } from '../../../shared/utils/escape.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'
import { COMMENT, STRING, UNQUOTED_URL } from './scan.ts'

/** A `url()`, or a string in `image-set()` or after `@import`. */
export interface UrlToken {
  start: number
  end: number
  /** Without quotes and CSS escapes. */
  url: string
  isString: boolean
  isImport: boolean
}

const URL_FUNCTION = String.raw`(?<![\w-])(?:url\(\s*(?:${STRING})\s*\)|${UNQUOTED_URL})`
const TOKEN = new RegExp(String.raw`${COMMENT}|(${STRING})|(${URL_FUNCTION})|\\[^]|@[\w-]+|image-set\(|[(){};]`, 'gi')

export const mayHaveUrls = (css: string): boolean => /url\(|image-set\(|@import/i.test(css)

/** Whether a URL can name a file: it is not empty, not on another host, and no `#id` in the document. */
export const isLocalUrl = (url: string): boolean => !isExternalUrl(url) && !/^(?:$|(?:#|%23)[^/]*$)/.test(url)

export const cssString = (text: string): string =>
  `"${text.replace(/["\\]/g, '\\$&').replace(/[\n\r\f]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `)}"`

const unquote = (text: string): string => unescapeCss(/^["']/.test(text) ? text.slice(1, -1) : text)

/** The URLs of a stylesheet or a value. Those in comments, and in preludes such as `@namespace`, load nothing. */
export function findUrls(css: string): UrlToken[] {
  if (!mayHaveUrls(css)) return []
  const found: UrlToken[] = []
  let functions: string[] = []
  let atRule = ''
  for (const { 0: token, 1: string, 2: urlFunction, index: start } of css.matchAll(TOKEN)) {
    if (string || urlFunction) {
      const isImport = atRule === '@import'
      const loads = isImport || (!atRule && (urlFunction || functions.at(-1) === 'image-set('))
      if (!loads) continue
      const url = unquote(string ?? urlFunction.slice('url('.length, -1).trim())
      found.push({ start, end: start + token.length, url, isString: Boolean(string), isImport })
      if (isImport) atRule = '@import conditions'
    } else if (token.startsWith('@')) atRule ||= token.toLowerCase()
    else if (token === ')') functions.pop()
    else if (token === '(' || token.toLowerCase() === 'image-set(') functions.push(token.toLowerCase())
    else if ('{};'.includes(token)) [atRule, functions] = ['', []]
  }
  return found
}

export const replaceUrl = ({ start, end, isString }: UrlToken, url: string): Edit => ({
  start,
  end,
  text: isString ? cssString(url) : `url(${cssString(url)})`,
})
