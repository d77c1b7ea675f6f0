import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { ResolveOptions } from '../../shared/resolver/options.ts'
import { checkOptions, type RulesFor } from '../../shared/utils/check-options.ts'
import { CSS_RULES, type CssModulesOptions, type CssOptions } from './compile-options.ts'

/** How compiled stylesheets are written. */
export interface CssOutputOptions extends FileOptions {
  /** Write stylesheets as files, keep an `import` of them in each chunk too, or inject them. Default: `'extract'`. */
  css?: 'extract' | 'import' | 'inject'
  /** One stylesheet a chunk, or with `false` one in all. Default: `true`, unless that one has been given a name. */
  codeSplit?: boolean
  /** The `[name]` of the one stylesheet in `assetFileNames`, without `.css`. Default: `'style'`. */
  fileName?: string
  /** Minify CSS. `true` means esbuild, unless other options speak of Lightning CSS. Default: `true`. */
  minify?: boolean | 'lightningcss' | 'esbuild'
  /** The browsers to lower CSS for, like `['chrome111', 'safari16.4']`. Default: `'baseline-widely-available'`. */
  target?: string | string[] | false
}

const CSS_OUTPUT_RULES: RulesFor<CssOutputOptions> = {
  ...FILE_RULES,
  css: "'extract'|'import'|'inject'",
  codeSplit: 'boolean',
  fileName: 'string',
  minify: "boolean|'lightningcss'|'esbuild'",
  target: 'string|array|false',
}

export interface CssPluginOptions extends CssOptions, CssOutputOptions {
  /** How `@import`, `composes` and `url()` find files. What these options don't find, the other plugins are asked for. */
  resolve?: Pick<ResolveOptions, 'alias' | 'conditions' | 'preserveSymlinks' | 'tsconfigPaths'>
}

export const CSS_PLUGIN_RULES: RulesFor<CssPluginOptions> = {
  ...CSS_OUTPUT_RULES,
  ...CSS_RULES,
  resolve: { alias: 'array|object', conditions: 'array', preserveSymlinks: 'boolean', tsconfigPaths: 'boolean' },
}

/** For the options of rollup-plugin-postcss, -css-only, -scss, -styles and -import-css. */
export const CSS_ALTERNATIVES: Record<string, string> = {
  extract: "output: 'bundle.css', or '[name].css' for the name of the script",
  mode: "inject: true, or output: 'bundle.css'",
  name: 'fileName',
  minimize: 'minify',
  plugins: 'postcss: { plugins }',
  processor: 'postcss: { plugins }',
  parser: 'postcss: { parser }',
  syntax: 'postcss: { syntax }',
  config: 'postcss: the path of the config, or {} for none',
  sourceMap: 'buildSourcemap',
  autoModules: 'modules, which by default takes the *.module.* files',
  namedExports: 'nothing, as the names are always exported. modules.localsConvention changes their spelling',
  use: 'preprocessorOptions',
  includePaths: 'preprocessorOptions: { scss: { loadPaths } }',
  prefix: 'preprocessorOptions: { scss: { additionalData } }',
}

/** The options of an option that may also be a boolean. */
export const detailsOf = <Details extends object>(option: Details | boolean | undefined): Partial<Details> =>
  (typeof option === 'object' && option) || {}

export const modulesOptions = ({ modules }: CssOptions): CssModulesOptions => detailsOf(modules)

const POSTCSS_ONLY = ['scopeBehaviour', 'globalModulePaths', 'exportGlobals', 'generateScopedName'] as const

/** A message for each option that would have no effect. Throws for a nested option of the wrong kind. */
export function ineffectiveOptions(options: CssPluginOptions): string[] {
  const { modules, preprocessorOptions, postcss, transformer, output, inject, fileName, codeSplit } = options
  // Those that come from the config of a Vite that hosts the plugin have not been checked yet.
  const unknown = checkOptions('css()', { modules, preprocessorOptions }, CSS_RULES)
  const messages = unknown.map(({ name, hint }) => `The CSS option "${name}" is not supported. ${hint}`.trim())
  if (output && inject) messages.push('The CSS option "inject" has no effect beside "output". Remove one of the two.')
  if (fileName && codeSplit && !output)
    messages.push('The CSS option "fileName" names the one stylesheet of codeSplit: false, but codeSplit is true.')
  if (transformer !== 'lightningcss') return messages
  const unused = POSTCSS_ONLY.filter((name) => modulesOptions(options)[name]).map((name) => `modules.${name}`)
  if (postcss) unused.push('postcss')
  const reason = `has no effect with transformer: 'lightningcss'. Use the "lightningcss" options.`
  return [...messages, ...unused.map((name) => `The CSS option "${name}" ${reason}`)]
}

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** How stylesheets are compiled. */
    css?: CssOptions
  }
}

declare module '../../shared/types/resolved-config.ts' {
  interface ResolvedConfig {
    css: CssOptions
  }
}
