import type { CSSModulesConfig, CustomAtRules, TransformOptions } from 'lightningcss'
import type { AcceptedPlugin, ProcessOptions } from 'postcss'
import type { ExistingRawSourceMap } from 'rollup'
import { FILTER_RULES, type FilterPattern } from '../../shared/bundler/common-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

/** The keys that a CSS module exports for `a-b_c`: `aBC` in camel case and `aB_c` with dashes, `Only` without the original. */
export type LocalsConvention =
  | 'camelCase'
  | 'camelCaseOnly'
  | 'dashes'
  | 'dashesOnly'
  | ((name: string, scopedName: string, file: string) => string | string[])

/** Which files are CSS modules, how they are scoped, and what they export. */
export interface CssModulesOptions {
  /** Stylesheets that are CSS modules although their names have no `.module`. */
  include?: FilterPattern
  /** Exceptions to `include`. Without `include`, every other stylesheet is a CSS module. */
  exclude?: FilterPattern
  /** Whether a name without `:local` or `:global` is scoped. Default: `'local'`. */
  scopeBehaviour?: 'global' | 'local'
  /** Files in which names are global unless they are marked `:local`. */
  globalModulePaths?: RegExp[]
  /** Export global names too. Default: `false`. */
  exportGlobals?: boolean
  /** A pattern like `'[name]__[local]_[hash:base64:5]'`, or a function. Default: `_`, the name, `_` and a hash of the file's path. */
  generateScopedName?: string | ((name: string, file: string, css: string) => string)
  /** Text that goes into each hash. */
  hashPrefix?: string
  /** The spelling of the exported keys. Default: as written. */
  localsConvention?: LocalsConvention
  /** Called with the exports of each module. */
  getJSON?: (file: string, exports: Record<string, string>, outputFile: string) => unknown
  /** Write `x.module.css.d.ts` beside each module. Default: `false`. */
  dts?: boolean
}

type SourceWithData = string | { content: string; map?: ExistingRawSourceMap }

/** The preprocessor's own options, and one more. */
export interface PreprocessorOptions {
  /** Text to put before each stylesheet, or a function that gives the whole source. */
  additionalData?: string | ((source: string, file: string) => SourceWithData | Promise<SourceWithData>)
  [option: string]: any
}

export interface PostcssOptions extends Omit<ProcessOptions, 'from' | 'to'> {
  /** The plugins, in order. */
  plugins?: (AcceptedPlugin | false | null | undefined)[]
}

type SetForEachFile = 'filename' | 'code' | 'sourceMap' | 'inputSourceMap' | 'analyzeDependencies' | 'cssModules'

export interface LightningcssOptions extends Omit<TransformOptions<CustomAtRules>, SetForEachFile> {
  /** How Lightning CSS scopes `*.module.*` files. */
  cssModules?: boolean | CSSModulesConfig
}

/** Which stylesheets export their CSS. */
export interface ExportTextOptions {
  /** Only these. Default: all that are no CSS modules. */
  include?: FilterPattern
  /** Not these. */
  exclude?: FilterPattern
  /** Importing the text also applies the styles. Default: `false`. */
  apply?: boolean
}

/** The `<style>` elements that scripts add. */
export interface InjectOptions {
  /** Where in the head they go. At the top, the page's own styles win over them. Default: `'bottom'`. */
  insertAt?: 'top' | 'bottom'
  /** Attributes for each element. */
  attributes?: Record<string, string>
}

/** How stylesheets are compiled, and how they reach the page. */
export interface CssOptions {
  /** What processes CSS. Default: `'postcss'`. */
  transformer?: 'postcss' | 'lightningcss'
  /** Options for CSS modules. `true` makes every stylesheet one, and `false` none. Default: the `*.module.*` files. */
  modules?: CssModulesOptions | boolean
  /** Make `import text from './a.css'` give the compiled CSS, as `?inline` does. Default: `false`. */
  exportText?: boolean | ExportTextOptions
  /** Write all CSS to this one file in the output folder, with no hash. `[name]` is the name of the output's script. */
  output?: string
  /** Let the scripts add their styles to the page, and write no stylesheet. Default: `false`. */
  inject?: boolean | InjectOptions
  /** `false` leaves each `url()` as it is written, and emits no file for it. Default: `true`. */
  url?: boolean
  /** Options for Sass, Less and Stylus, by file extension. */
  preprocessorOptions?: { [Language in 'scss' | 'sass' | 'less' | 'styl' | 'stylus']?: PreprocessorOptions }
  /** A PostCSS config, or the file or folder to find one in. Default: the root. */
  postcss?: string | PostcssOptions
  /** Options for Lightning CSS. */
  lightningcss?: LightningcssOptions
  /** Make source maps for CSS in dev. Default: `false`. */
  devSourcemap?: boolean
  /** Source maps for the CSS of a build, injected CSS too. Default: `output.sourcemap` for files, and none otherwise. */
  buildSourcemap?: boolean | 'inline' | 'hidden'
  /**
   * A module, relative to the root, that says where imported styles go, in dev and in a build. Its default export is
   * a node such as a shadow root, or a function that places a `<style>` element. Default: the document.
   */
  styleTarget?: string
}

const MODULES_RULES: RulesFor<CssModulesOptions> = {
  ...FILTER_RULES,
  scopeBehaviour: "'global'|'local'",
  globalModulePaths: 'array',
  exportGlobals: 'boolean',
  generateScopedName: 'string|function',
  hashPrefix: 'string',
  localsConvention: "'camelCase'|'camelCaseOnly'|'dashes'|'dashesOnly'|function",
  getJSON: 'function',
  dts: 'boolean',
}

export const CSS_RULES: RulesFor<CssOptions> = {
  transformer: "'postcss'|'lightningcss'",
  modules: ['object|boolean', MODULES_RULES],
  exportText: ['boolean|object', { ...FILTER_RULES, apply: 'boolean' }],
  output: 'string',
  inject: ['boolean|object', { insertAt: "'top'|'bottom'", attributes: { '*': 'string' } }],
  url: 'boolean',
  preprocessorOptions: { scss: 'object', sass: 'object', less: 'object', styl: 'object', stylus: 'object' },
  postcss: 'string|object',
  lightningcss: 'object',
  devSourcemap: 'boolean',
  buildSourcemap: "boolean|'inline'|'hidden'",
  styleTarget: 'string',
}
