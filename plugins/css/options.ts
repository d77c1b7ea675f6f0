import type { ResolveOptions } from '../../shared/resolver/options.ts'
import { checkOptions, type RulesFor } from '../../shared/utils/check-options.ts'
import { CSS_RULES, type CssModulesOptions, type CssOptions } from './compile-options.ts'
import { CSS_OUTPUT_RULES, type CssOutputOptions } from './output/options.ts'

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
