import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import type { Target } from '../../shared/utils/targets.ts'

export interface MinifyOptions extends FeatureOptions {
  /** What minifies chunks, or `false` to only lower them. Default: `'oxc'`. */
  minifier?: 'oxc' | 'esbuild' | 'terser' | false
  /** The browsers or language level to lower syntax for. Default: `'baseline-widely-available'`. */
  target?: Target
  /** Keep whitespace and `@__PURE__` comments in `es` output, for the bundler that will use it. Default: `false`. */
  library?: boolean
  /** Remove calls of `console`'s methods, and `debugger` statements. */
  drop?: ('console' | 'debugger')[]
  /** Functions whose calls may go if their result is not used, like `'console.log'`. */
  pure?: string[]
  /** Keep the `name` of functions and classes. Default: `false`. */
  keepNames?: boolean
  /** Where licence comments go. Default: `'none'`, and `'inline'` in a library. */
  legalComments?: 'none' | 'inline' | 'eof'
  /** Further options for esbuild's `transform`. With any of them, esbuild is the default minifier. */
  esbuildOptions?: Record<string, any>
  /** Options for `minifier: 'terser'`. */
  terserOptions?: Record<string, any>
}

export const MINIFY_RULES: RulesFor<MinifyOptions> = {
  ...FEATURE_RULES,
  minifier: "'oxc'|'esbuild'|'terser'|false",
  target: 'string|array|false',
  library: 'boolean',
  drop: 'array',
  pure: 'array',
  keepNames: 'boolean',
  legalComments: "'none'|'inline'|'eof'",
  esbuildOptions: 'object',
  terserOptions: 'object',
}
