import type { ImportEntry, ModuleShape, Namespace } from './definition.ts'
import { ModuleRecord, NativeRecord, type AnyRecord } from './record.ts'

/** Where an export leads: a getter's index, a native module's export, or with `null` the namespace. */
export interface Binding {
  record: AnyRecord
  key: number | string | null
}

export type Resolution = Binding | 'ambiguous' | undefined

/** The names already looked up in each module, which ends a circle of re-exports. */
type Asked = Map<ModuleRecord, Set<string>>

/** A module's exports by name: a getter's index, or a re-export. Cached, as an icon package has thousands. */
const exportTables = new WeakMap<ModuleShape, Map<string, number | ImportEntry>>()

function exportTableOf(shape: ModuleShape): Map<string, number | ImportEntry> {
  let table = exportTables.get(shape)
  if (!table) {
    exportTables.set(shape, (table = new Map(shape.locals)))
    for (const [name, ...entry] of shape.forwards ?? []) table.set(name, entry)
  }
  return table
}

/** Follows an import of `importer` through re-exports, as the language's ResolveExport does. */
export function resolveImport(importer: ModuleRecord, [request, name]: ImportEntry, asked?: Asked): Resolution {
  const record = importer.dependencies[request]
  return name === null ? { record, key: null } : resolveExport(record, name, asked)
}

function resolveExport(record: AnyRecord, name: string, asked?: Asked): Resolution {
  if (record instanceof NativeRecord) return name in record.namespace! ? { record, key: name } : undefined
  const { stars } = record.definition
  const entry = exportTableOf(record.definition).get(name)
  if (typeof entry === 'number') return { record, key: entry }
  if ((!entry && !stars) || asked?.get(record)?.has(name)) return undefined

  asked ??= new Map()
  asked.set(record, (asked.get(record) ?? new Set<string>()).add(name))
  if (entry) return resolveImport(record, entry, asked)
  if (name === 'default') return undefined

  let found: Binding | undefined
  for (const request of stars!) {
    const next = resolveExport(record.dependencies[request], name, asked)
    if (next === 'ambiguous' || (next && found && !isSameBinding(next, found))) return 'ambiguous'
    found ??= next
  }
  return found
}

function isSameBinding(a: Binding, b: Binding): boolean {
  if (a.record === b.record && a.key === b.key) return true
  // A native module does not tell where its exports come from, so equal values count as one.
  return a.record instanceof NativeRecord && b.record instanceof NativeRecord && readerOf(a)() === readerOf(b)()
}

function exportedNames(record: AnyRecord, seen: Set<AnyRecord>): string[] {
  if (seen.has(record)) return []
  seen.add(record)
  if (record instanceof NativeRecord) return Object.keys(record.namespace!)
  const { locals = [], forwards = [], stars = [] } = record.definition
  const starred = stars.flatMap((request) => exportedNames(record.dependencies[request], seen))
  return [...locals, ...forwards].map(([name]) => name).concat(starred.filter((name) => name !== 'default'))
}

/** Every export that is not ambiguous, sorted by name. */
export function exportsOf(record: ModuleRecord): Map<string, Binding> {
  const bindings = new Map<string, Binding>()
  for (const name of [...new Set(exportedNames(record, new Set()))].sort()) {
    const binding = resolveExport(record, name)
    if (typeof binding === 'object') bindings.set(name, binding)
  }
  return bindings
}

/**
 * A module namespace object. Only a proxy can have data properties that change and yet refuse assignment.
 * Consoles and debuggers look past a proxy: they print `shown`.
 */
function createNamespace(readers: Map<string, () => unknown>): { namespace: Namespace; shown: Namespace } {
  const shown: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } })
  for (const name of readers.keys()) shown[name] = undefined
  Object.seal(shown)

  const describe = (target: Namespace, key: string | symbol): PropertyDescriptor | undefined => {
    const read = readers.get(key as string)
    return read
      ? { value: read(), writable: true, enumerable: true, configurable: false }
      : Reflect.getOwnPropertyDescriptor(target, key)
  }
  const namespace = new Proxy(shown, {
    get: (target, key) => (typeof key === 'symbol' ? Reflect.get(target, key) : readers.get(key)?.()),
    set: () => false,
    getOwnPropertyDescriptor: describe,
    defineProperty(target, key, wanted) {
      const current = describe(target, key) as Record<string, unknown> | undefined
      return (
        !!current &&
        Object.entries(wanted).every(([field, value]) => field in current && Object.is(current[field], value))
      )
    },
  })
  return { namespace, shown }
}

export function namespaceOf(record: AnyRecord): Namespace {
  if (record.namespace) return record.namespace
  const readers = new Map<string, () => unknown>()
  const bindings = exportsOf(record as ModuleRecord)
  for (const [name, binding] of bindings) readers.set(name, readerOf(binding))
  const { namespace, shown } = createNamespace(readers)
  record.namespace = namespace
  for (const [name, binding] of bindings) watch(binding, (value) => (shown[name] = value))
  return namespace
}

/** A function that gives the binding's current value, and throws while it is not initialised. */
export function readerOf({ record, key }: Binding): () => unknown {
  if (key === null) return () => namespaceOf(record)
  return record instanceof ModuleRecord ? record.getters[key as number] : () => record.namespace![key]
}

/** Gives `copy` the binding's value once its module has run, and again after each assignment. */
export function watch(binding: Binding, copy: (value: unknown) => void): void {
  const { record, key } = binding
  if (record instanceof NativeRecord || key === null) return copy(readerOf(binding)())
  if (record.finished) copy(readerOf(binding)())
  if (!record.finished || record.definition.mutable) (record.watchers[key as number] ??= []).push(copy)
}

export function notifyWatchers(record: ModuleRecord, getter: number): void {
  if (record.finished) for (const copy of record.watchers[getter] ?? []) copy(record.getters[getter]())
}

export function finishBindings(record: ModuleRecord): void {
  record.finished = true
  record.watchers.forEach((_, getter) => notifyWatchers(record, getter))
  if (!record.definition.mutable) record.watchers = []
}
