import { basename, dirname } from 'node:path'
import type { LoadHook, PluginContext, SourceMapInput, TransformPluginContext, TransformResult } from 'rollup'
import { cacheable, keepOutOfCache } from '../../shared/cacheable.ts'
import { jsString } from '../../shared/escape.ts'
import { watchFile, watchSource } from '../../shared/files-read.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { createPathFilter } from '../../shared/filter.ts'
import type { GlobTracker } from '../../shared/glob-tracking.ts'
import { escapeGlob, globFiles, type FileGlob } from '../../shared/glob.ts'
import { isFile, isInNodeModules } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { noteInputs, styleChecks, type Kept } from './caching.ts'
import { StyleCompiler } from './compile/compiler.ts'
import { processDeclarations } from './compile/declaration-list.ts'
import { fileOfUrl, mapOf, mapSources, ownPart, traceSources, urlOfFile, type StyleMap } from './compile/maps.ts'
import type { CompileError } from './compile/job.ts'
import { readStyle } from './compile/read.ts'
import { askPluginsOf } from './compile/resolver.ts'
import { writeDeclarations } from './modules/declarations.ts'
import { ineffectiveOptions, type CssPluginOptions } from './options.ts'
import { isStyleFile, parseRequest, STYLE_ID, STYLE_WITH_QUERY, type StyleRequest } from './request.ts'

/** A stylesheet as the step that makes JavaScript of it gets it: compiled, and then changed by any other plugins. */
export interface Style extends Kept {
  request: StyleRequest
}

/** The map from the module's current code to its file. */
function combinedMap(context: TransformPluginContext, file: string): StyleMap | undefined {
  const map = context.getCombinedSourcemap() as StyleMap | null
  if (!map?.mappings) return undefined
  return mapSources(map, (source) => urlOfFile(map.sources.length > 1 && isFile(source) ? source : file))
}

/** The first half of the feature, the same in builds and in dev: from a stylesheet's file to plain CSS. */
export interface StyleSources {
  readonly compiler: StyleCompiler
  /** Goes before the user's plugins, so that they see plain CSS. */
  readonly plugin: Plugin
  /** Goes after them, so that they can load a stylesheet themselves. */
  readonly load: Plugin['load']
  /** The compiled style of a module whose code is now `css`, if it is one of ours. */
  styleOf(context: TransformPluginContext, css: string, id: string): Style | undefined
}

export function createStyleSources(options: CssPluginOptions, tracker: GlobTracker): StyleSources {
  const isIncluded = createPathFilter(options)
  const warnings = ineffectiveOptions(options)
  let compiler = new StyleCompiler(options, resolveFileSettings(options))
  // These two only carry a module from one hook to the next. What must survive Rollup's cache is in `meta`.
  const loaded = new Map<string, string>()
  const compiledById = new Map<string, Kept>()

  function requestOf(id: string): StyleRequest | undefined {
    const request = parseRequest(id)
    return request && isIncluded(request.path) ? request : undefined
  }

  const loader = (wants: (request: StyleRequest) => boolean): LoadHook =>
    function (id) {
      const request = requestOf(id)
      if (!request || !wants(request) || !isStyleFile(request.path) || !isFile(request.path)) return null
      // Rollup watches a file by itself only if no plugin loads it.
      this.addWatchFile(request.path)
      const source = readStyle(request.path)
      if (request.use === 'raw') return { code: `export default ${jsString(source)}`, moduleType: 'js' }
      loaded.set(id, source)
      return { code: source, moduleType: 'js' }
    }

  async function watchForRemedy(context: PluginContext, id: string, error: CompileError): Promise<void> {
    const missing: FileGlob[] = []
    for (const file of [error.id ?? [], error.dependencies ?? []].flat()) {
      if (isFile(file)) context.addWatchFile(file)
      else if (!isInNodeModules(file)) missing.push({ folder: dirname(file), pattern: escapeGlob(basename(file)) })
    }
    if (missing.length) await tracker.track(context, id, [{ include: missing }])
  }

  function keep(id: string, kept: Kept): void {
    loaded.delete(id)
    compiledById.set(id, kept)
  }

  async function compile(this: TransformPluginContext, source: string, id: string): Promise<TransformResult> {
    const request = requestOf(id)
    if (!request || request.use === 'raw') return null
    const compiled = await compiler.compile(source, request, askPluginsOf(this)).catch(async (error: CompileError) => {
      await watchForRemedy(this, id, error)
      throw error
    })
    const { file, exports, globs } = compiled
    for (const warning of compiled.warnings) this.warn(warning)
    // What is no stylesheet may only have been scanned, as by Tailwind.
    for (const read of compiled.dependencies) (isStyleFile(read) ? watchSource : watchFile)(this, read)
    for (const scanned of globFiles({ include: globs })) watchFile(this, scanned)
    const meta = globs.length ? await tracker.track(this, id, [{ include: globs }]) : undefined
    if (exports && options.modules && options.modules.dts)
      writeDeclarations(file, exports, (warning) => this.warn(warning))

    const map = compiler.settings.sourcemap ? await mapOf(compiled, file) : undefined
    const earlier = map && loaded.get(id) !== source ? combinedMap(this, file) : undefined
    const whole = map && earlier ? traceSources(map, (url) => (url === urlOfFile(file) ? earlier : undefined)) : map
    const { css, composed } = compiled
    const kept: Kept = { css, map: whole, file, exports, composed, dependencies: [...compiled.dependencies] }
    keep(id, kept)
    if (earlier || (options.modules && options.modules.dts)) keepOutOfCache(this)
    else noteInputs(this, id, compiled, kept, compiler)
    const own = map ? mapSources(ownPart(map, file), fileOfUrl) : { mappings: '' }
    return { code: compiled.css, map: own as SourceMapInput, meta }
  }

  const plugin: Plugin = {
    name: 'web:css',
    api: { processDeclarations: (css: string, page: string) => processDeclarations(compiler, css, page) },
    ...tracker.hooks,
    perEnvironmentWatchChangeDuringDev: true,
    buildStart({ plugins }) {
      for (const message of warnings.splice(0)) this.warn({ code: 'UNSUPPORTED_OPTION', message })
      compiler = new StyleCompiler(options, resolveFileSettings(options, plugins))
    },
    watchChange: (file) => compiler.forget(file),
    resolveId: { filter: { id: STYLE_WITH_QUERY }, handler: resolveWithQuery },
    // A query like `?url` means something else to other plugins, so these files are loaded before those see them.
    load: { filter: { id: STYLE_WITH_QUERY }, handler: loader((request) => request.use !== 'apply') },
    transform: {
      filter: { id: STYLE_ID },
      handler: cacheable(
        compile,
        styleChecks(() => compiler, keep),
      ),
    },
  }

  return {
    get compiler() {
      return compiler
    },
    plugin,
    load: { filter: { id: STYLE_ID }, handler: loader(() => true) },
    styleOf(context, css, id) {
      const compiled = compiledById.get(id)
      if (!compiled) return undefined
      const map = css === compiled.css ? compiled.map : compiled.map && combinedMap(context, compiled.file)
      return { ...compiled, css, map, request: parseRequest(id)! }
    },
  }
}

/** Rollup's own resolution takes a query for a part of the file name. */
async function resolveWithQuery(this: PluginContext, source: string, importer?: string): Promise<string | null> {
  const match = STYLE_WITH_QUERY.exec(source)!
  const end = match.index + match[0].length - 1
  const resolved = await this.resolve(source.slice(0, end), importer)
  return resolved && !resolved.external ? resolved.id + source.slice(end) : null
}
