import { loadLexer } from '../../shared/syntax/parse.ts'
import type { TransformResult } from '../../shared/types/dev-server.ts'
import { functionMap } from '../dev/runner-transform/function-map.ts'
import { definitionCode, toFunction } from '../dev/runner-transform/to-function.ts'
import { runDefinition } from './run-definition.ts'

const CONTEXT =
  '__vite_ssr_exports__,__vite_ssr_import_meta__,__vite_ssr_import__,__vite_ssr_dynamic_import__,__vite_ssr_exportAll__'

/** Turns an ES module into the body of an async function that has the `__vite_ssr_…__` variables. */
export async function ssrTransform(
  code: string,
  inMap: TransformResult['map'],
  url: string,
  originalCode: string = code,
): Promise<TransformResult> {
  const lexer = await loadLexer()
  const converted = toFunction(code, url, true)
  const { shape, shifts } = converted
  const map = functionMap({ code, map: inMap, source: url }, shifts)
  const lazy = lexer
    .parse(code)[0]
    .flatMap((entry) => (entry.type === 'dynamic' && !entry.glob && entry.specifier) || [])
  return {
    // The helper comes last, so that it moves no line.
    code: `"use strict";await __web_run__(${CONTEXT},${definitionCode(converted)});\nfunction __web_run__(...all){return(${runDefinition})(...all)}`,
    map: inMap?.mappings ? map : { ...map, sourcesContent: [originalCode] },
    ssr: true,
    deps: [...new Set(shape.requests)],
    dynamicDeps: [...new Set(lazy)],
  }
}
