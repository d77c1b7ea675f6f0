import { readFileSync } from 'node:fs'
import type { TransformOptions } from 'esbuild'
import {
  FEATURE_RULES,
  FILTER_RULES,
  PATTERN_RULE,
  type FeatureOptions,
  type FilterPattern,
} from '../../shared/bundler/common-options.ts'
import type { ConfigMapping, Setup } from '../../shared/bundler/config-mapping.ts'
import { Tsconfigs } from '../../shared/resolver/tsconfigs.ts'
import { didYouMean, knownOptions, type OptionRules, type RulesFor } from '../../shared/utils/check-options.ts'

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

const OXC_RULES: OptionRules = {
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

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** How TypeScript and JSX are compiled, in esbuild's terms, or `false` to leave them to a plugin. */
    esbuild?: EsbuildOptions | false
    /** How TypeScript and JSX are compiled, in Oxc's terms, or `false` to leave them to a plugin. */
    oxc?: OxcOptions | false
    /** The tsconfig for all files, in place of the nearest one. */
    tsconfig?: string
  }
}

const ESBUILD_NAMES = Object.keys(TRANSPILE_RULES).filter((name) => name !== 'sourcemap')

/** Rolldown compiles after all plugins, and only by the tsconfig. So it is used where that gives the same result. */
function canLeaveToRolldown({ config, listed }: Setup): boolean {
  const isPlain = !config.esbuild && !config.oxc && !config.tsconfig && config.isProduction
  if (config.command !== 'build' || config.build.bundler !== 'rolldown' || !isPlain) return false
  if (listed.some((plugin) => plugin.transform)) return false
  const tsconfigs = new Tsconfigs()
  const projects = tsconfigs.optionsAround(config.root)
  // Rolldown takes a tsconfig in UTF-16 for an empty one.
  if (!projects || [...tsconfigs.files].some((file) => readFileSync(file).includes(0))) return false
  return projects.every(({ jsx, jsxFactory }) => (jsx ? jsx === 'react' || jsx === 'react-jsx' : !jsxFactory))
}

function fromConfig(setup: Setup): TranspileOptions | false {
  const { esbuild, oxc, tsconfig, isProduction, logger } = setup.config
  if (oxc === false || (esbuild === false && !oxc)) return false
  const stated = Object.entries(esbuild || {}).filter(([name]) => {
    if (ESBUILD_NAMES.includes(name)) return true
    const hint = didYouMean(name, ESBUILD_NAMES)
    logger.warnOnce(`The option "esbuild.${name}" is not supported, and has no effect. ${hint}`.trimEnd())
    return false
  })
  const options: TranspileOptions = {
    jsxDev: !isProduction,
    include: oxc?.include,
    exclude: oxc?.exclude,
    ...Object.fromEntries(stated),
  }
  return { ...options, ...setup.common, oxc: knownOptions(oxc, OXC_RULES), tsconfig, native: canLeaveToRolldown(setup) }
}

export const TRANSPILE_CONFIG: ConfigMapping<TranspileOptions> = {
  rules: {
    esbuild: ['object|false', { ...TRANSPILE_RULES, sourcemap: 'any', '*': 'any' }],
    oxc: ['object|false', OXC_RULES],
    tsconfig: 'string',
  },
  options: fromConfig,
}
