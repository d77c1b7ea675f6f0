import type { Export, Import } from 'es-module-lexer'
import { moduleLexer } from './parse.ts'

export interface LexedModule {
  imports: readonly Import[]
  exports: readonly Export[]
  /** It has nothing but import and export statements. */
  isFacade: boolean
  hasModuleSyntax: boolean
}

/** A module's imports and exports. Code that does not lex gives nothing: whoever parses it reports that better. */
export function lexModule(code: string): LexedModule | undefined {
  try {
    const [imports, exports, isFacade, hasModuleSyntax] = moduleLexer().parse(code)
    return { imports, exports, isFacade, hasModuleSyntax }
  } catch {
    return undefined
  }
}

export interface Binding {
  /** The name in the other module. `*` stands for its namespace. */
  imported: string
  /** The name here, as it is written. */
  local: string
}

const TOKEN = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[{},*]|[^\s{},*"'/]+/g

/** What an `import … from` or `export … from` statement takes. `export * from` takes `*` under no name. */
export function bindingsOf(code: string, { importStart, start }: Import): Binding[] {
  const tokens = (code.slice(importStart, start - 1).match(TOKEN) ?? []).filter((token) => !token.startsWith('/'))
  const bindings: Binding[] = []
  let words: string[] = []
  let isInBraces = false
  for (const token of [...tokens.slice(1, -1), ',']) {
    if (!/^[{},]$/.test(token)) {
      words.push(token)
      continue
    }
    const [first, , renamed] = words
    if (first === '*') bindings.push({ imported: '*', local: renamed ?? '' })
    else if (first && !isInBraces) bindings.push({ imported: 'default', local: first })
    else if (first) bindings.push({ imported: first.replace(/^["']|["']$/g, ''), local: renamed ?? first })
    isInBraces ||= token === '{'
    words = []
  }
  return bindings
}
