import type { BuildOptions } from 'esbuild'
import type { RulesFor } from '../utils/check-options.ts'

/** How the dev server pre-bundles dependencies. */
export interface DepOptimizationOptions {
  /** Globs of the files to scan for dependencies. Default: the build's input, or all HTML files. */
  entries?: string | string[]
  /** Dependencies to pre-bundle though the scan misses them: `'a/deep/*'`, or `'a > b'` for a dependency's own. */
  include?: string[]
  /** Dependencies to serve as source. */
  exclude?: string[]
  /** Dependencies to treat as CommonJS, whatever they look like. */
  needsInterop?: string[]
  /** Further extensions of files that may be pre-bundled. */
  extensions?: string[]
  /** Ignore the cache. */
  force?: boolean
  /** Wait for the page's static imports before the first bundle is used. Default: `true`. */
  holdUntilCrawlEnd?: boolean
  /** Pre-bundle only what `include` names. */
  noDiscovery?: boolean
  /** Options for esbuild. */
  esbuildOptions?: BuildOptions
  /** Options in Rolldown's form, of which `plugins`, `transform.define` and `transform.jsx` are used. */
  rolldownOptions?: Record<string, any>
  /** An older name of `rolldownOptions`. */
  rollupOptions?: Record<string, any>
}

export const DEPS_RULES: RulesFor<DepOptimizationOptions> = {
  entries: 'string|array',
  include: 'array',
  exclude: 'array',
  needsInterop: 'array',
  extensions: 'array',
  force: 'boolean',
  holdUntilCrawlEnd: 'boolean',
  noDiscovery: 'boolean',
  esbuildOptions: 'object',
  rolldownOptions: 'object',
  rollupOptions: 'object',
}
