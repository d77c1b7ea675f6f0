/** The module lexer says where an import statement is, but not which names it takes. This file reads them. */
import type { Import } from 'es-module-lexer'
import { moduleLexer } from './lexer.ts'

/** Patterns for white space with comments, and for one character of a name. They need the flag `u`. */
export const GAP: string = String.raw`(?:\s|//.*|/\*[^]*?\*/)*`
export const NAME_CHARACTER: string = String.raw`(?:[$\p{ID_Continue}\u200c\u200d]|\\u[\da-fA-F]{4}|\\u\{[\da-fA-F]+\})`

const STRING = String.raw`"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'`
const TOKEN = new RegExp(`${GAP}(${STRING}|${NAME_CHARACTER}+|[^])`, 'uy')

/** The next name, string or punctuation mark. Its text is empty at the end of the code. */
export function tokenAt(code: string, position: number): { text: string; end: number } {
  TOKEN.lastIndex = position
  return { text: TOKEN.exec(code)?.[1] ?? '', end: TOKEN.lastIndex || code.length }
}

/** The name that a token means: `"a"` and `\u0061` both give `a`. The lexer decodes it as it would a specifier. */
export function decodeName(token: string): string {
  const isString = /^["']/.test(token)
  if (!isString && !token.includes('\\')) return token
  return moduleLexer().parse(`import ${isString ? token : `"${token}"`}`)[0][0].specifier as string
}

export interface Binding {
  /** The name in the other module, or `null` for its namespace. */
  imported: string | null
  /** The name here, as it is written. It is empty for `export * from`. */
  local: string
}

/** `words` are those between two commas or braces, such as `a as b`. */
function toBinding(words: string[], isInBraces: boolean): Binding {
  const local = words.at(-1)!
  if (isInBraces) return { imported: decodeName(words[0]), local }
  return words.includes('*') ? { imported: null, local: local === '*' ? '' : local } : { imported: 'default', local }
}

/** What an `import … from` or `export … from` statement takes. */
export function bindingsOf(code: string, { importStart, start }: Import): Binding[] {
  const bindings: Binding[] = []
  // `export` is as long.
  let position = importStart + 'import'.length
  let words: string[] = []
  let isInBraces = false
  for (;;) {
    const { text, end } = tokenAt(code, position)
    position = end
    const isSpecifier = end > start || !text
    if (!isSpecifier && text !== ',' && text !== '{' && text !== '}') {
      words.push(text)
      continue
    }
    // The word before the specifier is `from`.
    if (isSpecifier) words.pop()
    if (words.length) bindings.push(toBinding(words, isInBraces))
    if (isSpecifier) return bindings
    words = []
    isInBraces ||= text === '{'
  }
}

/** The names that an import takes. `*` means that it may use any, as through a namespace or `import()`. */
export const importedNames = (code: string, entry: Import): string[] =>
  entry.type === 'static' && !entry.phase ? bindingsOf(code, entry).map(({ imported }) => imported ?? '*') : ['*']
