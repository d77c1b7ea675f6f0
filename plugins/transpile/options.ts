import type { TransformOptions } from 'esbuild'
import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import { OXC_RULES, type OxcOptions } from '../../shared/options/transpile.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

/** esbuild's transform options, and these. */
export interface TranspileOptions extends Omit<FeatureOptions, 'platform'>, Omit<TransformOptions, 'sourcemap'> {
  /** Code to put at the top of each JSX file, such as an import. */
  jsxInject?: string
  /** The tsconfig for all files, in place of the nearest one. */
  tsconfig?: string
  /** Options for `oxc-transform`, which does the work unless an option needs esbuild. */
  oxc?: OxcOptions
  /** On Rolldown: leave the files that no other feature has to read to its own transform. Default: `false`. */
  native?: boolean
}

/** The options of esbuild that Oxc has an equal of, or that matter only when chunks are minified. */
const WITHOUT_ESBUILD = {
  jsx: "'transform'|'preserve'|'automatic'",
  jsxFactory: 'string',
  jsxFragment: 'string',
  jsxImportSource: 'string',
  jsxDev: 'boolean',
  jsxSideEffects: 'boolean',
  loader: 'string',
  platform: 'string',
  tsconfigRaw: 'string|object',
  charset: 'string',
  legalComments: 'string',
  minify: 'boolean',
  minifyIdentifiers: 'boolean',
  minifySyntax: 'boolean',
  minifyWhitespace: 'boolean',
  lineLimit: 'number',
  treeShaking: 'boolean',
  mangleProps: 'regexp',
  reserveProps: 'regexp',
  mangleQuoted: 'boolean',
  mangleCache: 'object',
}

/** The options that make esbuild compile the files. */
export const ESBUILD_ONLY = {
  target: 'string|array',
  supported: 'object',
  define: 'object',
  pure: 'array',
  drop: 'array',
  dropLabels: 'array',
  keepNames: 'boolean',
  banner: 'string',
  footer: 'string',
  format: 'string',
  ignoreAnnotations: 'boolean',
  logLevel: 'string',
  logLimit: 'number',
  logOverride: 'object',
}

export const TRANSPILE_RULES = {
  ...FEATURE_RULES,
  ...WITHOUT_ESBUILD,
  ...ESBUILD_ONLY,
  jsxInject: 'string',
  tsconfig: 'string',
  oxc: OXC_RULES,
  native: 'boolean',
} as RulesFor<TranspileOptions>
