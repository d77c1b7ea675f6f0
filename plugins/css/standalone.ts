/** Compiling CSS that is no module of a build: for `preprocessCSS`, and for a page's `style` attributes. */
import type { ExistingRawSourceMap } from 'rollup'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { StyleCompiler } from './compile/compiler.ts'
import { fileOfUrl, mapSources } from './compile/maps.ts'
import { compileOptions } from './config.ts'
import type { CssPluginOptions } from './options.ts'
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

type CompileStandalone = (source: string, id: string) => Promise<PreprocessCSSResult>

/** Makes a function that compiles stylesheets outside any build. */
function standaloneCompiler(options: CssPluginOptions, warn: (message: string) => void): CompileStandalone {
  const compiler = new StyleCompiler(options, resolveFileSettings(options))
  return async (source, id) => {
    // Nothing reports changed files here, so no module may be remembered.
    compiler.forget(id)
    const compiled = await compiler.compile(source, { ...(parseRequest(id) ?? requestForFile(id)), use: 'text' })
    for (const { message } of compiled.warnings) warn(message)
    const map = compiled.map && (mapSources(compiled.map, fileOfUrl) as ExistingRawSourceMap)
    return { code: compiled.css, map, modules: compiled.exports, deps: compiled.dependencies }
  }
}

/** Runs the user's PostCSS plugins on the text of a `style` attribute in `file`. */
export async function processDeclarations(compiler: StyleCompiler, css: string, file: string): Promise<string> {
  const config = await compiler.postcssConfig()
  if (!config?.plugins.length) return css
  const { default: postcss } = await import('postcss')
  let root
  try {
    root = postcss.parse(css, { from: file, map: { prev: false } })
  } catch {
    // It may hold a server's template, and a browser skips only the declaration that it cannot read.
    return css
  }
  const result = await postcss(config.plugins).process(root, { from: file, to: file, map: false })
  // Some plugins add rules to every stylesheet, and an attribute cannot hold those.
  result.root.each((node) => void (node.type !== 'decl' && node.remove()))
  return result.root.toString()
}

const compilers = new WeakMap<ResolvedConfig, CompileStandalone>()

/** Compiles a stylesheet as the config says, for plugins that handle the styles of components themselves. */
export function preprocessCSS(code: string, filename: string, config: ResolvedConfig): Promise<PreprocessCSSResult> {
  if (!compilers.has(config)) {
    const sourcemap = Boolean(config.command === 'serve' ? config.css.devSourcemap : config.build.sourcemap)
    const options = { ...compileOptions(config), root: config.root, publicDir: config.publicDir, sourcemap }
    compilers.set(
      config,
      standaloneCompiler(options, (message) => config.logger.warn(message)),
    )
  }
  return compilers.get(config)!(code, filename)
}
