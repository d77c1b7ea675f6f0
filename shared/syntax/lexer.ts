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
