import type { RulesFor } from './check.ts'
/** How stylesheets are compiled. */
export interface CssOptions {
  /** What processes CSS. Default: `'postcss'`. */
  transformer?: 'postcss' | 'lightningcss'
  /** Options for CSS modules, or `false` to treat them as plain CSS. */
  modules?: Record<string, any> | false
  /** Options for Sass, Less and Stylus, by file extension. */
  preprocessorOptions?: Record<string, Record<string, any>>
  /** A PostCSS config, or the folder to look for one in. Default: the root. */
  postcss?: string | Record<string, any>
  /** Options for Lightning CSS. */
  lightningcss?: Record<string, any>
  /** Make source maps for CSS in dev. Default: `false`. */
  devSourcemap?: boolean
}

export const CSS_RULES: RulesFor<CssOptions> = {
  transformer: "'postcss'|'lightningcss'",
  modules: 'object|false',
  preprocessorOptions: 'object',
  postcss: 'string|object',
  lightningcss: 'object',
  devSourcemap: 'boolean',
}
