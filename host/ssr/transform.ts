import { loadLexer } from '../../shared/syntax/lexer.ts'
import type { TransformResult } from '../../shared/types/dev-server.ts'
import { functionMap } from '../dev/runner-transform/function-map.ts'
import { definitionCode, toFunction } from '../dev/runner-transform/to-function.ts'
import type { ModuleDefinition, ModuleContext, Namespace, SetImport } from '../runner/linker/definition.ts'
import type { ModuleRunnerContext } from '../runner/types.ts'

/**
 * Runs one module without the linker, through the `__vite_ssr_…__` functions. Its source text is written into the
 * module, so it may use nothing from outside itself.
 */
async function runDefinition(
  exports: Namespace,
  meta: object,
  importStatic: ModuleRunnerContext['__vite_ssr_import__'],
  importLazy: ModuleContext['i'],
  exportAll: ModuleRunnerContext['__vite_ssr_exportAll__'],
  { body, requests = [], imports = [], locals = [], forwards = [], stars = [] }: ModuleDefinition,
): Promise<void> {
  const modules: Namespace[] = []
  const define = (name: string, get: () => unknown): unknown =>
    Object.defineProperty(exports, name, { get, enumerable: true, configurable: true })
  let setImport!: SetImport
  const generator = body({
    meta,
    i: importLazy,
    bind(given, getters) {
      setImport = given
      for (const [name, getter] of locals) define(name, getters[getter])
    },
    changed: (_getter, result) => result,
    // Assigning to a getter throws, as assigning to an import must.
    constant: (read) => Object.defineProperty({} as { value: unknown }, 'value', { get: read }),
    named: (value, variable) =>
      typeof value === 'function' && value.name === variable
        ? Object.defineProperty(value, 'name', { value: 'default' })
        : value,
  })
  void generator.next()
  for (const [as, request, name] of forwards)
    define(as, () => (name === null ? modules[request] : modules[request]?.[name]))
  imports.forEach(([request, name], index) => name !== null && setImport(index, () => modules[request][name]))
  for (const [request, specifier] of requests.entries()) {
    modules[request] = await importStatic(specifier)
    imports.forEach(([from, name], index) => from === request && name === null && setImport(index, modules[request]))
    if (stars.includes(request)) exportAll(modules[request])
  }
  await generator.next()
}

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
