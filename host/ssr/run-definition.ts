import type { ModuleDefinition, ModuleContext, Namespace, SetImport } from '../runner/linker/definition.ts'
import type { ModuleRunnerContext } from '../runner/types.ts'

/** Runs one module with no linker, on what its caller imports for it. Its source is sent, so it uses nothing outside. */
export async function runDefinition(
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
