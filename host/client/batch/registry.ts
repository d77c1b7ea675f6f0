import type { ModuleDefinition, ModuleHost, Namespace } from '../../runner/linker/definition.ts'
import { isUnlinked, ModuleRecord, NativeRecord, type AnyRecord } from '../../runner/linker/record.ts'
import { keyOfNative, type Description, type NativeImport } from './protocol.ts'

/** A page's one instance of each module, by its URL without the origin. */
export class Registry {
  readonly #records = new Map<string, AnyRecord>()
  readonly #natives = new WeakMap<ModuleRecord, Description[2]>()
  readonly #createHost: (url: string) => ModuleHost

  constructor(createHost: (url: string) => ModuleHost) {
    this.#createHost = createHost
  }

  get(url: string): AnyRecord | undefined {
    return this.#records.get(url)
  }

  /** Keeps a module that is already defined, except that its live form replaces one that is not linked yet. */
  define([url, shape, natives]: Description, body: ModuleDefinition['body']): void {
    const definition = Object.assign(shape, { body })
    const known = this.#records.get(url)
    if (known) {
      if (isUnlinked(known) && definition.live) known.definition = definition
      return
    }
    const record = new ModuleRecord(url, definition, this.#createHost(url))
    this.#records.set(url, record)
    if (natives) this.#natives.set(record, natives)
  }

  provide(key: string, namespace: Namespace): void {
    const record = this.#records.get(key) ?? new NativeRecord(key, async () => namespace)
    record.namespace = namespace
    this.#records.set(key, record)
  }

  /**
   * Fills in `dependencies` below a module. Returns whether all were there, and the linked modules that it stopped at.
   */
  connect(root: AnyRecord): { isComplete: boolean; linked: Set<string> } {
    const records = new Set([root])
    const linked = new Set<string>()
    let isComplete = true
    for (const record of records) {
      if (!isUnlinked(record)) {
        if (record instanceof ModuleRecord) linked.add(record.url)
        continue
      }
      record.definition.requests?.forEach((url, request) => {
        const native = this.#natives.get(record)?.[request]
        const dependency = native ? this.#nativeRecord(native) : this.#records.get(url)
        if (dependency) records.add((record.dependencies[request] = dependency))
        else isComplete = false
      })
    }
    return { isComplete, linked }
  }

  #nativeRecord(native: NativeImport): AnyRecord {
    const key = keyOfNative(native)
    const [specifier, attributes] = native
    if (!this.#records.has(key)) {
      this.#records.set(key, new NativeRecord(key, () => importNatively(specifier, attributes && { with: attributes })))
    }
    return this.#records.get(key)!
  }
}

/** The server writes it ahead of this code, whose bundler would drop the second argument of an `import()`. */
declare const __WEB_IMPORT__: ModuleHost['import']

export const importNatively: ModuleHost['import'] = __WEB_IMPORT__
