import type { Export, Import } from 'es-module-lexer'
import { attempt } from '../utils/errors.ts'
import { lazyRequire, once } from '../utils/lazy.ts'

/** Load it only through here: its CommonJS and ES builds would each compile their own WebAssembly. */
export const moduleLexer = lazyRequire<typeof import('es-module-lexer')>('es-module-lexer')

export const loadLexer = once(async () => {
  const lexer = moduleLexer()
  await lexer.init()
  return lexer
})

/** Every import and `import.meta` outside strings and comments. Code that is no JavaScript has none: the bundler reports it. */
export async function lexImports(code: string): Promise<readonly Import[]> {
  const { parse } = await loadLexer()
  return attempt(() => parse(code)[0]) ?? []
}

/** Where the real `import.meta`s start, to tell a pattern's matches in code from those in strings and comments. */
export const importMetaOffsets = async (code: string): Promise<Set<number>> =>
  new Set((await lexImports(code)).filter(({ type }) => type === 'import-meta').map(({ start }) => start))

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
