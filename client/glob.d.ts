export interface GlobOptions {
  /** Import the files statically, and give their values in place of functions that load them. */
  eager?: boolean
  /** Give only this export. */
  import?: string
  /** The query of each import. */
  query?: string | Record<string, string | number | boolean>
  /** The older form of `query`. `'raw'` and `'url'` also take the default export. */
  as?: string
  /** The folder that relative patterns, and the keys, start from. */
  base?: string
  /** Look in hidden folders and node_modules too. */
  exhaustive?: boolean
  /** Default: `true`. */
  caseSensitive?: boolean
}

type TextOptions = { as: 'raw' | 'url' } | { query: '?raw' | '?url' | '?inline'; import: 'default' }
type Patterns = string | readonly string[]

export interface ImportGlob {
  (patterns: Patterns, options: GlobOptions & TextOptions & { eager: true }): Record<string, string>
  (patterns: Patterns, options: GlobOptions & TextOptions & { eager?: false }): Record<string, () => Promise<string>>
  <Value = unknown>(patterns: Patterns, options: GlobOptions & { eager: true }): Record<string, Value>
  <Value = unknown>(patterns: Patterns, options?: GlobOptions & { eager?: false }): Record<string, () => Promise<Value>>
  <Eager extends boolean, _As extends string, Value>(
    patterns: Patterns,
    options?: GlobOptions & { eager?: Eager },
  ): Record<string, Eager extends true ? Value : () => Promise<Value>>
}
