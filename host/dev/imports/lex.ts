import type { Export, Import } from 'es-module-lexer'
import type { loadLexer } from '../../../shared/syntax/lexer.ts'
import { syntaxRemedy } from '../../../shared/syntax/parse.ts'
import { problem, type Problem } from '../../../shared/utils/errors.ts'
import { locate } from '../container/plugin-error.ts'
import type { MapChain } from '../container/source-maps.ts'

export type Lexer = Awaited<ReturnType<typeof loadLexer>>

/** The plugins' output for a module. */
export interface Transformed {
  id: string
  code: string
  maps: MapChain
}

export interface Lexed extends Transformed {
  imports: readonly Import[]
  exports: readonly Export[]
}

/** An error at an offset of the transformed code, shown at its place in the source. */
export const problemAt = (module: Transformed, offset: number, details: Problem): Error =>
  problem({ ...details, file: module.id, ...locate(module, offset) })

export function lex(lexer: Lexer, module: Transformed): Lexed {
  try {
    const [imports, exports] = lexer.parse(module.code)
    return { id: module.id, code: module.code, maps: module.maps, imports, exports }
  } catch (error) {
    throw problemAt(module, (error as { idx?: number }).idx ?? 0, {
      code: 'PARSE_ERROR',
      cause: 'This is not valid JavaScript.',
      remedy: syntaxRemedy(module.id),
    })
  }
}
