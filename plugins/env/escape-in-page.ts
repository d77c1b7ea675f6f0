import { importMetaOffsets } from '../../shared/syntax/lexer.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isJson } from './values.ts'

const hex = (character: string): string => character.charCodeAt(0).toString(16)

/** These escapes mean the same in every kind of string, in templates and in JSON. */
const inJsString = (value: string): string =>
  value.replace(/[\p{Cc}\\'"`$<\u2028\u2029]|(?<=\*)\//gu, (character) => `\\u${hex(character).padStart(4, '0')}`)

/** A value for the place between `before` and `after` in a script. Outside a string it is JSON, or becomes a string. */
export async function escapeInScript(value: string, before: string, after: string): Promise<string> {
  // The lexer reports an `import.meta` only where code stands.
  const isCode = (await importMetaOffsets(`${before} import.meta ${after}`)).has(before.length + 1)
  if (!isCode) return inJsString(value)
  if (isJson(value)) return value.replaceAll('<', '\\u003c')
  const isPartOfName = /[\w$]$/.test(before) || /^[\w$]/.test(after) || /[^.]\.$/.test(before)
  return isPartOfName && /^[\w$]*$/.test(value) ? value : jsString(value)
}

const CSS_ENCLOSED = /\\[^]|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|url\([^"')]*\)/gi
const CSS_OPENING = /["']|\/\*|url\(/i

/** Whether a value is whole CSS tokens, like `#fff` or `"Inter", serif`, that end no declaration or rule. */
function isCssValue(value: string): boolean {
  const bare = value.replace(CSS_ENCLOSED, '')
  let depth = 0
  for (const [bracket] of bare.matchAll(/[()]/g)) if ((depth += bracket === '(' ? 1 : -1) < 0) return false
  return depth === 0 && !CSS_OPENING.test(bare) && !/[;{}\\[\]]/.test(bare) && !/[<\n]/.test(value)
}

/** A value for the place after `before` in a stylesheet or `style` attribute. */
export function escapeInStyle(value: string, before: string): string {
  const isEnclosed = CSS_OPENING.test(before.replace(CSS_ENCLOSED, ''))
  if (!isEnclosed && isCssValue(value)) return value
  const special = isEnclosed ? /[\p{Cc} "'()*<\\]/gu : /[\p{Cc}"'()*<\\;{}[\]]/gu
  return value.replace(special, (character) => `\\${hex(character)} `)
}

/** A value may be a whole URL or a path. In a query or fragment it is one component. */
export const escapeInUrl = (value: string, before: string): string =>
  /[?#]/.test(before) ? encodeURIComponent(value) : value
