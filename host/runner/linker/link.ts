import { notifyWatchers, readerOf, resolveImport, watch, type Binding } from './bindings.ts'
import type { ImportEntry, ModuleContext } from './definition.ts'
import { isUnlinked, type ModuleRecord } from './record.ts'

class Context implements ModuleContext {
  readonly #record: ModuleRecord

  constructor(record: ModuleRecord) {
    this.#record = record
  }

  get meta(): object {
    return this.#record.host.meta
  }

  constant(read: () => unknown): { value: unknown } {
    return {
      get value() {
        return read()
      },
      set value(_) {
        throw new TypeError('Assignment to constant variable.')
      },
    }
  }

  i(specifier: unknown, options?: ImportCallOptions): ReturnType<ModuleContext['i']> {
    return this.#record.host.import(specifier, options)
  }

  bind(setImport: ModuleRecord['setImport'], getters: ModuleRecord['getters']): void {
    this.#record.setImport = setImport
    this.#record.getters = getters
  }

  changed<T>(getter: number, result: T): T {
    notifyWatchers(this.#record, getter)
    return result
  }

  named<T>(value: T, variable: string): T {
    if (typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'name')?.value === variable) {
      Reflect.defineProperty(value, 'name', { value: 'default' })
    }
    return value
  }
}

function bindingOf(importer: ModuleRecord, entry: ImportEntry): Binding {
  const binding = resolveImport(importer, entry)
  if (typeof binding === 'object') return binding
  const fault = binding ? 'contains conflicting star exports for name' : 'does not provide an export named'
  const specifier = importer.definition.requests![entry[0]]
  const error = new SyntaxError(
    `The requested module '${specifier}' ${fault} '${entry[1]}' (imported by ${importer.url})`,
  )
  if (importer.host.frameOf) error.stack = `${error}\n${importer.host.frameOf(entry[0])}`
  throw error
}

/**
 * Connects the imports of a module and of all below it, or throws and changes nothing. Returns whether one of them is
 * async. The caller must then wait a microtask, which an async generator needs to reach its `yield`.
 */
export function link(root: ModuleRecord): boolean {
  if (!isUnlinked(root)) return false
  const records = new Set<ModuleRecord>([root])
  for (const record of records) for (const next of record.dependencies) if (isUnlinked(next)) records.add(next)

  const imports = new Map<ModuleRecord, Binding[]>()
  for (const record of records) {
    const { forwards = [], imports: entries = [] } = record.definition
    for (const [, request, name] of forwards) bindingOf(record, [request, name])
    imports.set(
      record,
      entries.map((entry) => bindingOf(record, entry)),
    )
  }

  let awaits = false
  for (const record of records) {
    const { body } = record.definition
    record.generator = body(new Context(record))
    void record.generator.next()
    record.status = 'linked'
    awaits ||= !!record.definition.async
  }
  for (const [{ definition, setImport }, bindings] of imports) {
    bindings.forEach((binding, index) => {
      if (definition.live && definition.imports![index][1] !== null) setImport(index, readerOf(binding))
      else watch(binding, (value) => setImport(index, value))
    })
  }
  return awaits
}
