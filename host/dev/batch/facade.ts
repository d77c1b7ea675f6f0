// A browser that requests a module's own URL, as for `<script type="module">`, gets a facade: a small ES module that
// runs the batched instance and re-exports its bindings. So the module runs once, however the page reaches it.
import { keyOfNative, type NativeImport } from '../../client/batch/protocol.ts'
import { exportsOf } from '../../runner/linker/bindings.ts'
import type { ModuleDefinition, ModuleHost } from '../../runner/linker/definition.ts'
import { ModuleRecord, NativeRecord, type AnyRecord } from '../../runner/linker/record.ts'
import type { Modules } from './collect.ts'
import { nativesInOrder } from './plan.ts'
import { batchUrl, runtimeUrl } from './script.ts'

const quote = JSON.stringify

const fromClause = ([specifier, attributes]: NativeImport): string =>
  `from ${quote(specifier)}${attributes ? ` with ${quote(attributes)}` : ''}`

/**
 * A module's export names, by the linker's own rules. Of a native module, only the names that are asked for are known.
 */
function exportNames(root: string, modules: Modules): string[] {
  const records = new Map<string, AnyRecord>()

  function recordOf(url: string): AnyRecord {
    if (records.has(url)) return records.get(url)!
    const module = modules.get(url)
    const record = module
      ? new ModuleRecord(url, module.copied.shape as ModuleDefinition, {} as ModuleHost)
      : Object.assign(new NativeRecord(url, async () => ({})), { namespace: {} })
    records.set(url, record)
    if (!module || record instanceof NativeRecord) return record
    const { forwards = [], stars = [] } = module.copied.shape
    for (const request of stars) record.dependencies[request] = recordOf(module.targets[request].url)
    for (const [, request, name] of forwards) {
      const dependency = (record.dependencies[request] = recordOf(module.targets[request].url))
      if (dependency instanceof NativeRecord && name !== null) dependency.namespace![name] = dependency
    }
    return record
  }
  return [...exportsOf(recordOf(root) as ModuleRecord).keys()]
}

/** The native modules that a module re-exports with `export *`. */
function starredNatives(root: string, modules: Modules): NativeImport[] {
  const natives: NativeImport[] = []
  const urls = new Set([root])
  for (const url of urls) {
    const { copied, targets } = modules.get(url)!
    for (const target of (copied.shape.stars ?? []).map((request) => targets[request])) {
      if (target.kind === 'module') urls.add(target.url)
      else natives.push(target.kind === 'native' ? target.native : [target.url])
    }
  }
  return natives
}

/** The facade awaits only if the module does, so scripts keep their order and `DOMContentLoaded` is not early. */
export function facadeCode(root: string, modules: Modules, base: string): string {
  const names = exportNames(root, modules)
  const awaits = [...modules.values()].some(({ copied }) => copied.shape.async)
  return [
    `import { enter } from ${quote(runtimeUrl(base))}`,
    `import url from ${quote(batchUrl(base, { entry: root }))}`,
    ...nativesInOrder(root, modules).map((_, step) => `import ${quote(batchUrl(base, { entry: root, step }))}`),
    ...starredNatives(root, modules).map((native) => `export * ${fromClause(native)}`),
    ...names.map((name, index) => `let e${index}; export { e${index} as ${quote(name)} }`),
    `${awaits ? 'await ' : ''}enter(url, [${names.map((name, index) => `[${quote(name)}, (value) => { e${index} = value }]`)}])`,
  ].join('\n')
}

/**
 * A facade imports one such step for each native import. It loads that module, then runs the batched modules up to the
 * next native one. This keeps the order of evaluation without an `await`.
 */
export const stepCode = (root: string, native: NativeImport | undefined, base: string): string =>
  native
    ? [
        `import { advance, provide } from ${quote(runtimeUrl(base))}`,
        `import * as namespace ${fromClause(native)}`,
        `provide(${quote(keyOfNative(native))}, namespace)`,
        `advance(${quote(root)})`,
      ].join('\n')
    : 'export {}'
