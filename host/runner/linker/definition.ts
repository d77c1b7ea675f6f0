// The linker runs ES modules that the server has turned into functions, with the semantics of native ones: live
// bindings, cycles and top-level await. Pages use it for batches, and the module runner for server code. This file is
// the format of such a module. As in the language's specification, a "request" is a static import's specifier.

export type Namespace = Record<string, any>

/** What a module takes from `requests[request]`: an export, or with `null` the namespace. */
export type ImportEntry = [request: number, name: string | null]

/** A module's imports and exports, as data. Empty lists are left out. */
export interface ModuleShape {
  /** The specifiers of its static imports, in order. */
  requests?: string[]
  /** The import attributes of the requests that have some. */
  attributes?: Record<number, Record<string, string>>
  /** In the order of the indexes that the body's `SetImport` takes. */
  imports?: ImportEntry[]
  /** Exports of its own variables, each with the index of its getter. */
  locals?: [exported: string, getter: number][]
  /** Exports of what it imports. */
  forwards?: [exported: string, ...ImportEntry][]
  /** The requests of `export * from`. */
  stars?: number[]
  /** It awaits at the top level. */
  async?: boolean
  /** Its `SetImport` takes a function that reads an import, not a copy of the value. */
  live?: boolean
  /** It may assign to an exported variable, and calls `changed` when it does. */
  mutable?: boolean
}

/** What the platform gives a module. */
export interface ModuleHost {
  readonly meta: object
  import(specifier: unknown, options?: ImportCallOptions): Promise<Namespace>
  /** The stack frame of a request's statement, for an error in linking it. */
  frameOf?(request: number): string
}

/** All that a module's function can reach besides the globals. */
export interface ModuleContext {
  readonly meta: object
  /** `import()`, under a name that takes no more columns. */
  i: ModuleHost['import']
  bind(setImport: SetImport, getters: (() => unknown)[]): void
  /** Wraps an assignment to the variable of a getter. */
  changed<T>(getter: number, result: T): T
  /** Replaces an import that the code assigns to. Setting `value` throws. */
  constant(read: () => unknown): { value: unknown }
  /** Gives an anonymous default export the name `default`, in place of that of its generated variable. */
  named<T>(value: T, variable: string): T
}

/** Linking runs the body up to its only `yield`, which hoists its functions. Evaluation runs the rest. */
export interface ModuleDefinition extends ModuleShape {
  body(this: void, context: ModuleContext): Generator<void, void> | AsyncGenerator<void, void>
}

/** Gives one of a module's imports its value. */
export type SetImport = (index: number, value: unknown) => void
