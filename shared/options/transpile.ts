import type { TransformOptions } from 'esbuild'
import { FILTER_RULES, PATTERN_RULE, type FilterPattern } from '../bundler/common-options.ts'
import type { OptionRules } from '../utils/check-options.ts'

interface TranspileScope {
  /** The files to transpile. Default: TypeScript and JSX files. */
  include?: FilterPattern
  /** Files to leave alone. */
  exclude?: FilterPattern
  /** Code to put at the top of each JSX file, such as an import. */
  jsxInject?: string
}

/** How TypeScript and JSX are compiled, in esbuild's terms. */
export interface EsbuildOptions extends TransformOptions, TranspileScope {}

/** How TypeScript and JSX are compiled, in the terms of `oxc-transform`. */
export interface OxcOptions extends TranspileScope {
  /** How JSX is compiled. */
  jsx?: 'preserve' | Record<string, any>
  /** The files that get React Fast Refresh when `jsx.refresh` is set. */
  jsxRefreshInclude?: FilterPattern
  /** Files that never get React Fast Refresh. */
  jsxRefreshExclude?: FilterPattern
  [option: string]: unknown
}

export const OXC_RULES: OptionRules = {
  ...FILTER_RULES,
  jsxInject: 'string',
  jsx: "'preserve'|object",
  jsxRefreshInclude: PATTERN_RULE,
  jsxRefreshExclude: PATTERN_RULE,
  lang: 'string',
  sourceType: 'string',
  cwd: 'string',
  assumptions: 'object',
  typescript: 'object',
  decorator: 'object',
  plugins: 'object',
  target: 'string|array',
  helpers: 'object',
  inject: 'object',
  define: 'object',
  sourcemap: 'boolean',
}
