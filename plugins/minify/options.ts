import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping, Setup } from '../../shared/bundler/config-mapping.ts'
import { isOffered } from '../../shared/contracts.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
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

/** The `esbuild` options that only esbuild can honour when it minifies. */
const ESBUILD_ONLY = /^(?:minify\w*|mangle\w+|reserveProps|supported|lineLimit|ignoreAnnotations|treeShaking)$/

function fromConfig({ config, common, isWorker, listed }: Setup): MinifyOptions {
  const { build } = config
  const { drop, pure, keepNames, legalComments, ...rest }: Record<string, any> = config.esbuild || {}
  const stated = Object.entries(withoutUndefined(rest))
  const needsEsbuild = stated.some(
    ([name, value]) => ESBUILD_ONLY.test(name) || (name === 'charset' && value === 'ascii'),
  )
  const { jsx } = build.rollupOptions
  // JSX that is kept goes to a later compiler, which also minifies it.
  if (((typeof jsx === 'object' ? (jsx.mode ?? jsx.preset) : jsx) || '').startsWith('preserve')) {
    return { ...common, minifier: false, target: false }
  }
  return {
    ...common,
    minifier: build.minify === 'oxc' && needsEsbuild ? 'esbuild' : build.minify,
    target: build.target,
    // Where the config never spoke of a library, a listed `minify()` does what it does alone.
    library: Boolean(build.lib) && !isWorker && !(config.isScriptBuild && isOffered(listed, 'minifies')),
    drop,
    pure,
    keepNames,
    legalComments: legalComments === 'linked' || legalComments === 'external' ? 'eof' : legalComments,
    esbuildOptions: Object.fromEntries(stated.filter(([name]) => ESBUILD_ONLY.test(name) || name === 'charset')),
    terserOptions: build.terserOptions,
  }
}

export const MINIFY_CONFIG: ConfigMapping<MinifyOptions> = { options: fromConfig }
