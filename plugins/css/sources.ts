import { basename, dirname } from 'node:path'
import type { LoadHook, PluginContext, SourceMapInput, TransformPluginContext, TransformResult } from 'rollup'
import { cacheable, keepOutOfCache } from '../../shared/bundler/cacheable.ts'
import { offerOf, type Offers } from '../../shared/contracts.ts'
import { watchFile, watchSource } from '../../shared/files/files-read.ts'
import { escapeGlob, globFiles, type FileGlob } from '../../shared/files/glob.ts'
import type { GlobTracker } from '../../shared/files/glob-tracking.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { attempt, problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isFile, isInNodeModules, resolvePath } from '../../shared/utils/paths.ts'
import { traceSources } from '../../shared/utils/source-maps.ts'
import { compileKeyOf, noteInputs, styleChecks, type CompiledStyle, type StyleBuild } from './caching.ts'
import { StyleCompiler } from './compile/compiler.ts'
import type { CompileError } from './compile/job.ts'
import { fileOfUrl, mapOf, mapSources, ownPart, urlOfFile, type StyleMap } from './compile/maps.ts'
import { readStyle } from './compile/read.ts'
import { askPluginsOf } from './compile/resolver.ts'
import { instancesIn, ownerOf, type Instance } from './instance.ts'
import { writeDeclarations } from './modules/declarations.ts'
import { ineffectiveOptions, modulesOptions } from './options.ts'
import { isScript, OtherCssPlugins, type Warn } from './other-plugins.ts'
import { isStyleFile, STYLE_ID, STYLE_WITH_QUERY, type StyleRequest } from './request.ts'
import { processDeclarations } from './standalone.ts'

/** A stylesheet as the step that makes JavaScript of it gets it: compiled, and then changed by any other plugins. */
export interface Style extends CompiledStyle {
  request: StyleRequest
  compiler: StyleCompiler
}

/** The map from the module's current code to its file. */
function combinedMap(context: TransformPluginContext, file: string): StyleMap | undefined {
  const map = context.getCombinedSourcemap() as StyleMap | null
  if (!map?.mappings) return undefined
  // A virtual stylesheet, such as Svelte's plugin makes, comes from the file that its map names.
  const hasOtherSources = map.sources.length > 1 || !isFile(file)
  const findSource = (source: string): string | undefined =>
    [resolvePath(dirname(file), source), resolvePath(source)].find(isFile)
  return mapSources(map, (source) => urlOfFile((hasOtherSources && findSource(source)) || file))
}

/** Makes a module of a compiled stylesheet. */
export type ToScript = (this: TransformPluginContext, style: Style, id: string) => Promise<TransformResult>

/** The first half of the feature, the same in builds and in dev: from a stylesheet's file to plain CSS. */
export interface StyleSources {
  /** Goes before the user's plugins, so that they see plain CSS. */
  readonly plugin: Plugin
  /** The plugins that go after them, so that they can load a stylesheet themselves. The first also gets `hooks`. */
  scriptPlugins(toScript: ToScript, hooks: Partial<Plugin>): Plugin[]
  compilerOf(context: PluginContext): StyleCompiler
  /** What a module id asks for, if its stylesheet is this instance's. */
  requestOf(context: PluginContext, id: string): StyleRequest | undefined
}

/** What belongs to one build, since a plugin object may serve several at once. */
interface Build extends StyleBuild {
  instances: Instance[]
  others: OtherCssPlugins
  /** Vue's plugin scopes a component's plain CSS in its `transform`, and here that comes after our own. */
  isVueLater: boolean
  // These two only carry a module from one hook to the next. What must survive Rollup's cache is in `meta`.
  loaded: Map<string, string>
  compiled: Map<string, CompiledStyle>
}

type Handler = (this: TransformPluginContext, css: string, id: string) => Promise<TransformResult>

const SCRIPT_PLUGIN = 'web:css-script'
const VUE_STYLE = /[?&]vue&type=style&/

function createBuild(instance: Instance, plugins: readonly Plugin[], isDev: boolean, context?: PluginContext): Build {
  const instances = instancesIn(plugins, instance)
  if (new Set(instances).size < instances.length) {
    const cause = 'The result of one css() call is in the list of plugins twice.'
    throw problem({ code: 'INVALID_OPTION', cause, remedy: 'List it once.' })
  }
  const position = plugins.findIndex((plugin) => offerOf([plugin], 'cssInstance') === instance)
  const scriptPosition = plugins.findIndex(({ name }, index) => index > position && name === SCRIPT_PLUGIN)
  const warn: Warn | undefined = context && ((warning) => context.warn(warning))
  const onLook = context && isDev ? (file: string) => context.addWatchFile(file) : undefined
  return {
    compiler: new StyleCompiler(instance.options, resolveFileSettings(instance.options, plugins), onLook),
    cache: offerOf(plugins, 'hookCache'),
    instances,
    others: new OtherCssPlugins(position < 0 ? [] : plugins, position, isDev, warn),
    isVueLater: scriptPosition >= 0 && plugins.slice(scriptPosition).some(({ name }) => /^(?:vite:)?vue$/.test(name)),
    loaded: new Map(),
    compiled: new Map(),
  }
}

export function createStyleSources(instance: Instance, tracker: GlobTracker, isDev = false): StyleSources {
  const { options } = instance
  const { dts } = modulesOptions(options)
  const warnings = ineffectiveOptions(options)
  // Rollup gives all contexts of one build the same `getModuleInfo`. In other hosts the latest build is meant.
  const builds = new WeakMap<object, Build>()
  let latest = createBuild(instance, [], isDev)
  const buildOf = (context: PluginContext): Build => builds.get(context.getModuleInfo) ?? latest
  const compilerOf = (context: PluginContext): StyleCompiler => buildOf(context).compiler

  function requestOf(context: PluginContext, id: string): StyleRequest | undefined {
    const request = instance.requestOf(id)
    return request && ownerOf(buildOf(context).instances, request.path) === instance ? request : undefined
  }

  const loader = (wants: (request: StyleRequest) => boolean): LoadHook =>
    function (id) {
      const request = requestOf(this, id)
      if (!request || !wants(request) || !isStyleFile(request.path) || !isFile(request.path)) return null
      // Rollup watches a file by itself only if no plugin loads it.
      this.addWatchFile(request.path)
      const source = readStyle(request.path)
      if (request.use === 'raw') return { code: `export default ${jsString(source)}`, moduleType: 'js' }
      buildOf(this).loaded.set(id, source)
      return { code: source, moduleType: 'js' }
    }

  async function watchFilesOfError(context: PluginContext, id: string, error: CompileError): Promise<void> {
    const missing: FileGlob[] = []
    for (const file of [error.id ?? [], error.dependencies ?? []].flat()) {
      if (isFile(file)) context.addWatchFile(file)
      else if (!isInNodeModules(file)) missing.push({ folder: dirname(file), pattern: escapeGlob(basename(file)) })
    }
    if (missing.length) await tracker.track(context, id, [{ include: missing }])
  }

  function keep(context: PluginContext, id: string, kept: CompiledStyle): void {
    const { loaded, compiled } = buildOf(context)
    loaded.delete(id)
    compiled.set(id, kept)
    // Any other file may only have been scanned, as by Tailwind, so the guard must not take it for a source.
    for (const read of kept.dependencies) (isStyleFile(read) ? watchSource : watchFile)(context, read)
  }

  const checks = styleChecks(buildOf, keep)
  const optionsKey = compileKeyOf(options)

  /** Plain CSS is quicker to compile than to look up. */
  function compileOrReuse(this: TransformPluginContext, source: string, id: string): Promise<TransformResult> {
    const request = requestOf(this, id)
    const { cache, compiler, loaded } = buildOf(this)
    const isCostly = request && (request.language !== 'css' || attempt(() => compiler.postcssSource()))
    if (!cache || !optionsKey || !isCostly) return compile.call(this, source, id)
    // The dev server's own cache would keep a second copy.
    keepOutOfCache(this)
    const input = [optionsKey, compiler.settings.sourcemap && loaded.get(id) !== source, source]
    return cache.call(this, { name: `css ${id}`, file: request.path, input, checks }, (context) =>
      compile.call(context as TransformPluginContext, source, id),
    )
  }

  async function compile(this: TransformPluginContext, source: string, id: string): Promise<TransformResult> {
    const request = requestOf(this, id)
    if (!request || request.use === 'raw') return null
    const build = buildOf(this)
    const { compiler, others } = build
    const isChanged = build.loaded.get(id) !== source
    if (others.exist) keepOutOfCache(this)
    if (await others.take(this, source, id, request, isChanged)) {
      build.compiled.delete(id)
      return null
    }
    const compiled = await compiler.compile(source, request, askPluginsOf(this)).catch(async (error: CompileError) => {
      await watchFilesOfError(this, id, error)
      throw error
    })
    const { file, exports, globs } = compiled
    for (const warning of compiled.warnings) this.warn(warning)
    for (const scanned of globFiles({ include: globs })) watchFile(this, scanned)
    const meta = globs.length ? await tracker.track(this, id, [{ include: globs }]) : undefined
    if (exports && dts) writeDeclarations(file, exports, (warning) => this.warn(warning))

    const map = compiler.settings.sourcemap ? await mapOf(compiled, file) : undefined
    const earlier = map && isChanged ? combinedMap(this, file) : undefined
    const whole = map && earlier ? traceSources(map, (url) => (url === urlOfFile(file) ? earlier : undefined)) : map
    const { css, composed } = compiled
    const kept: CompiledStyle = { css, map: whole, file, exports, composed, dependencies: [...compiled.dependencies] }
    keep(this, id, kept)
    if (earlier || dts) keepOutOfCache(this)
    await noteInputs(this, { id, source, language: request.language }, compiled, kept, build)
    const own = map ? mapSources(ownPart(map, file), fileOfUrl) : { mappings: '' }
    return { code: compiled.css, map: own as SourceMapInput, meta }
  }

  const plugin: Plugin = {
    name: 'web:css',
    api: {
      slot: 'early',
      cssInstance: instance,
      processDeclarations: (css: string, page: string) => processDeclarations(latest.compiler, css, page),
    } satisfies Offers,
    ...tracker.hooks,
    perEnvironmentWatchChangeDuringDev: true,
    // The dev server of Vite passes no plugins.
    buildStart({ plugins = [] }) {
      for (const message of warnings.splice(0)) this.warn({ code: 'UNSUPPORTED_OPTION', message })
      latest = createBuild(instance, plugins, isDev, this)
      builds.set(this.getModuleInfo, latest)
    },
    watchChange: (file) => latest.compiler.forget(file),
    resolveId: { filter: { id: STYLE_WITH_QUERY }, handler: resolveWithQuery },
    // A query like `?url` means something else to other plugins, so these files are loaded before those see them.
    load: { filter: { id: STYLE_WITH_QUERY }, handler: loader((request) => request.use !== 'apply') },
    transform: {
      filter: { id: STYLE_ID },
      handler: cacheable(compileOrReuse, checks),
    },
  }

  /** The compiled style of a module whose code is now `css`, if it is ours and still CSS. */
  function styleOf(context: TransformPluginContext, css: string, id: string): Style | undefined {
    const { compiled, compiler } = buildOf(context)
    const kept = compiled.get(id)
    if (!kept || (css !== kept.css && isScript(context, css))) return undefined
    const map = css === kept.css ? kept.map : kept.map && combinedMap(context, kept.file)
    return { ...kept, css, map, request: instance.requestOf(id)!, compiler }
  }

  function scriptPlugins(toScript: ToScript, hooks: Partial<Plugin>): Plugin[] {
    const transform = (isAfterVue: boolean): Handler =>
      async function (css, id) {
        const isDue = isAfterVue === (buildOf(this).isVueLater && VUE_STYLE.test(id))
        const style = isDue && styleOf(this, css, id)
        return style ? toScript.call(this, style, id) : null
      }
    return [
      {
        name: SCRIPT_PLUGIN,
        ...hooks,
        load: { filter: { id: STYLE_ID }, handler: loader(() => true) },
        transform: { filter: { id: STYLE_ID }, handler: transform(false) },
      },
      { name: 'web:css-after-vue', transform: { order: 'post', filter: { id: VUE_STYLE }, handler: transform(true) } },
    ]
  }

  return { plugin, scriptPlugins, compilerOf, requestOf }
}

/** Rollup's own resolution takes a query for a part of the file name. */
async function resolveWithQuery(this: PluginContext, source: string, importer?: string): Promise<string | null> {
  const match = STYLE_WITH_QUERY.exec(source)!
  const end = match.index + match[0].length - 1
  const resolved = await this.resolve(source.slice(0, end), importer)
  return resolved && !resolved.external ? resolved.id + source.slice(end) : null
}
