export interface FetchFunctionOptions {
  /** Whether the runner takes hot updates. Default: `true`. */
  hmr?: boolean
  /** The runner has this module, and needs no code unless it has changed. */
  cached?: boolean
  /** The `version` that the runner has. */
  version?: number
  /** The lines that the evaluator puts above the code. */
  startOffset?: number
}

export interface CachedFetchResult {
  cache: true
}

export interface ExternalFetchResult {
  /** What the platform is to import: a file URL, a built-in module or a network URL. */
  externalize: string
  type: 'module' | 'commonjs' | 'builtin' | 'network'
}

export interface InlinedFetchResult {
  code: string
  file: string | null
  id: string
  url: string
  /** The runner's copy is out of date. */
  invalidate: boolean
  /** The name that hot updates use for it. */
  hotPath?: string
  /** It changes when the module or something below it does. */
  version?: number
}

export type FetchResult = CachedFetchResult | ExternalFetchResult | InlinedFetchResult
