import type { ExistingRawSourceMap } from 'rollup'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { StyleCompiler } from './compile/compiler.ts'
import { fileOfUrl, mapSources } from './compile/maps.ts'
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

export type CompileStandalone = (source: string, id: string) => Promise<PreprocessCSSResult>

/** Makes a function that compiles stylesheets outside any build. */
export function standaloneCompiler(options: CssPluginOptions, warn: (message: string) => void): CompileStandalone {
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
