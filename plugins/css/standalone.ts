/** Compiling CSS that is no module of a build: for `preprocessCSS`, and for a page's `style` attributes. */
import type { ExistingRawSourceMap } from 'rollup'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { StyleCompiler } from './compile/compiler.ts'
import { fileOfUrl, mapSources } from './compile/maps.ts'
import { compileOptions } from './config.ts'
import { parseRequest, requestForFile } from './request.ts'

export interface PreprocessCSSResult {
  /** Plain CSS, with URLs relative to the file. */
  code: string
  map?: ExistingRawSourceMap
  /** The exports, if the file is a CSS module. */
  modules?: Record<string, string>
  /** The other files that were read. */
  deps?: Set<string>
}

/** Runs the user's PostCSS plugins on the text of a `style` attribute in `file`. */
export async function processDeclarations(compiler: StyleCompiler, css: string, file: string): Promise<string> {
  const config = await compiler.postcssConfig()
  if (!config?.plugins.length) return css
  const { default: postcss } = await import('postcss')
  const root = attempt(() => postcss.parse(css, { from: file, map: { prev: false } }))
  // It may hold a server's template, and a browser skips only the declaration that it cannot read.
  if (!root) return css
  const result = await postcss(config.plugins).process(root, { from: file, to: file, map: false })
  // Some plugins add rules to every stylesheet, and an attribute cannot hold those.
  result.root.each((node) => void (node.type !== 'decl' && node.remove()))
  return result.root.toString()
}

const compilerOf = memoize((config: ResolvedConfig): StyleCompiler => {
  const sourcemap = Boolean(config.command === 'serve' ? config.css.devSourcemap : config.build.sourcemap)
  const options = { ...compileOptions(config), root: config.root, publicDir: config.publicDir, sourcemap }
  return new StyleCompiler(options, resolveFileSettings(options))
}, new WeakMap())

/** Compiles a stylesheet as the config says, for plugins that handle the styles of components themselves. */
export async function preprocessCSS(code: string, id: string, config: ResolvedConfig): Promise<PreprocessCSSResult> {
  const compiler = compilerOf(config)
  // Nothing reports changed files here, so no module may be remembered.
  compiler.forget(id)
  const compiled = await compiler.compile(code, { ...(parseRequest(id) ?? requestForFile(id)), use: 'text' })
  for (const { message } of compiled.warnings) config.logger.warn(message)
  const map = compiled.map && (mapSources(compiled.map, fileOfUrl) as ExistingRawSourceMap)
  return { code: compiled.css, map, modules: compiled.exports, deps: compiled.dependencies }
}
