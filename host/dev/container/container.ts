import { AsyncLocalStorage } from 'node:async_hooks'
import type {
  InputOptions,
  LoadResult,
  ModuleInfo,
  ModuleOptions,
  PluginContext,
  ResolvedId,
  SourceDescription,
  SourceMapInput,
} from 'rollup'
import type { CacheNotes } from '../../../shared/bundler/cacheable.ts'
import { isListedAsExternal } from '../../../shared/bundler/externals.ts'
import { asPlugin, flattenPlugins } from '../../../shared/bundler/hooks.ts'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type {
  DevEnvironment,
  EnvironmentPluginContainer,
  FileEvent,
  ResolveIdOptions,
  TransformResult,
} from '../../../shared/types/dev-server.ts'
import type { Plugin, PluginOption } from '../../../shared/types/plugin.ts'
import { memoize, once } from '../../../shared/utils/lazy.ts'
import { createContext, moduleContext, resolverFor, type ContextHost, type SkippedResolve } from './context.ts'
import { EmittedFiles } from './emitted-files.ts'
import { callInParallel, listHooks, matchesFilter, type Hook } from './hook-list.ts'
import { createModuleState, type ModuleState, type TransformState } from './module-state.ts'
import { toPluginError } from './plugin-error.ts'
import { resolutionOf, resolveByDefault, toResolution } from './resolution.ts'
import { MapChain } from './source-maps.ts'

/** What the container needs of the compiler around it. */
export interface ContainerHost {
  loadModule: PluginContext['load']
  setModuleOptions(id: string, options: Partial<ModuleOptions>): void
  watch(file: string): void
}

/** The plugin container: calls Rollup's build hooks for one environment, on one module at a time and with no bundle. */
export class Container implements EnvironmentPluginContainer, ContextHost {
  readonly environment: DevEnvironment
  readonly emitted: EmittedFiles
  readonly watchFiles = new Set<string>()
  options: InputOptions
  readonly #host: ContainerHost
  readonly #hooks = new Map<keyof Plugin, Hook[]>()
  readonly #ssr: boolean
  readonly #root: string
  readonly #inBuildStart = new AsyncLocalStorage<true>()
  #plugins: readonly Plugin[]
  #hasStarted = false

  constructor(environment: DevEnvironment, host: ContainerHost) {
    const { config } = environment
    this.environment = environment
    this.#host = host
    this.emitted = new EmittedFiles(config.root)
    this.options = { ...config.build.rollupOptions } as InputOptions
    this.#ssr = config.consumer === 'server'
    this.#root = config.root
    this.#plugins = environment.plugins
  }

  contextOf = memoize((plugin: Plugin): PluginContext => createContext(this, plugin))

  hooks(name: keyof Plugin): Hook[] {
    let hooks = this.#hooks.get(name)
    if (!hooks) this.#hooks.set(name, (hooks = listHooks(this.#plugins, name, this.contextOf)))
    return hooks
  }

  /**
   * Hooks like `buildStart` run once for a plugin that environments share, in `client`, unless `flag` asks for each.
   */
  #lifecycleHooks(name: keyof Plugin, flag: `perEnvironment${'StartEnd' | 'WatchChange'}DuringDev`): Hook[] {
    const { server, environments } = this.environment.config
    if (this.environment.name === 'client' || server[flag]) return this.hooks(name)
    return this.hooks(name).filter(({ plugin }) => plugin[flag] || !environments.client.plugins.includes(plugin))
  }

  /** These hooks may change the list of plugins, as @rollup/plugin-commonjs does to add its resolver. */
  async applyOptionsHooks(): Promise<void> {
    this.options.plugins = [...this.#plugins]
    for (const { plugin, handler, context } of this.hooks('options')) {
      this.options = (await asPlugin(plugin, () => handler.call(context, this.options))) ?? this.options
    }
    if (this.options.plugins) this.#plugins = await flattenPlugins(this.options.plugins as PluginOption)
    this.#hooks.clear()
  }

  #runBuildStart = once(async (): Promise<void> => {
    this.#hasStarted = true
    const options = { input: [], ...this.options, plugins: this.#plugins }
    const hooks = this.#lifecycleHooks('buildStart', 'perEnvironmentStartEndDuringDev')
    // While it is enabled, the storage slows down every promise.
    await this.#inBuildStart.run(true, () => callInParallel(hooks, options)).finally(() => this.#inBuildStart.disable())
  })

  /** Runs the hooks once. A hook that loads a module calls this again, and must not wait for itself. */
  async buildStart(): Promise<void> {
    if (!this.#inBuildStart.getStore()) await this.#runBuildStart()
  }

  async resolveId(
    source: string,
    importer?: string,
    { attributes = {}, custom, isEntry = false, skip, scan }: ResolveIdOptions = {},
    skips: readonly SkippedResolve[] = [],
  ): Promise<ResolvedId | null> {
    const options = { attributes, custom, isEntry, scan, ssr: this.#ssr }
    const skipped = skips.filter((call) => call.source === source && call.importer === importer)
    for (const { plugin, context, handler, matchesId } of this.hooks('resolveId')) {
      if ((matchesId && !matchesId(source)) || skip?.has(plugin) || skipped.some((call) => call.plugin === plugin))
        continue
      const self = skips.length || scan ? { ...context, resolve: resolverFor(this, plugin, skips, scan) } : context
      let result
      try {
        result = handler.call(self, source, importer, options)
        if (result?.then) result = await result
      } catch (error) {
        throw toPluginError(error, plugin.name, { id: importer ?? source })
      }
      if (result != null) return toResolution(result, source, plugin.name)
    }
    const id = resolveByDefault(source, importer, this.#root)
    if (id) return resolutionOf(id)
    return isListedAsExternal(this.options.external, source, importer) ? toResolution(false, source) : null
  }

  async resolveDynamicImport(source: string, importer: string): Promise<ResolvedId | null> {
    for (const { plugin, context, handler } of this.hooks('resolveDynamicImport')) {
      const result = await asPlugin(plugin, () => handler.call(context, source, importer, { attributes: {} }))
      if (result != null) return toResolution(result, source, plugin.name)
    }
    return this.resolveId(source, importer)
  }

  async load(id: string, state = createModuleState(id)): Promise<LoadResult> {
    for (const { plugin, context, handler, matchesId } of this.hooks('load')) {
      if (matchesId && !matchesId(id)) continue
      let result
      try {
        result = handler.call(moduleContext(this, plugin, context, state), id, { ssr: this.#ssr, attributes: {} })
        if (result?.then) result = await result
      } catch (error) {
        throw toPluginError(error, plugin.name, state)
      }
      if (result == null) continue
      this.#keepOptions(state, result)
      state.loadedBy = plugin
      return result
    }
    return null
  }

  /** Runs one `transform` hook and updates `state`. Returns the hook's result if that is an object. */
  async callTransform(
    { plugin, context, handler }: Hook,
    state: TransformState,
    notes?: CacheNotes,
  ): Promise<Partial<SourceDescription> | undefined> {
    const options = { ssr: this.#ssr, attributes: {}, moduleType: state.moduleType }
    let result
    try {
      result = handler.call(moduleContext(this, plugin, context, state, notes), state.code, state.id, options)
      if (result?.then) result = await result
    } catch (error) {
      throw toPluginError(error, plugin.name, state)
    }
    if (typeof result === 'string') return void (state.code = result)
    if (!result) return undefined
    this.#keepOptions(state, result)
    if (result.code != null) {
      state.code = String(result.code)
      state.maps.add(result)
    }
    return result
  }

  async transform(code: string, id: string, { inMap }: { inMap?: SourceMapInput } = {}): Promise<TransformResult> {
    const state = { ...createModuleState(id), code, maps: new MapChain(pathOf(id), code) }
    state.maps.add({ map: inMap })
    for (const hook of this.hooks('transform')) if (matchesFilter(hook, state)) await this.callTransform(hook, state)
    const getMap = once(() => state.maps.combine())
    return {
      code: state.code,
      get map() {
        return getMap()
      },
    }
  }

  #keepOptions(state: ModuleState, result: Partial<ModuleOptions> & { moduleType?: string }): void {
    state.moduleType = result.moduleType ?? state.moduleType
    if (result.meta || result.syntheticNamedExports) this.#host.setModuleOptions(state.id, result)
  }

  /** `this.load`: unlike `load`, it also transforms the module. */
  loadModule(request: Parameters<PluginContext['load']>[0]): Promise<ModuleInfo> {
    return this.#host.loadModule(request)
  }

  getModuleInfo(id: string): ModuleInfo | null {
    return this.environment.moduleGraph.getModuleById(id)?.info ?? null
  }

  addWatchFile(file: string): void {
    if (this.watchFiles.has(file)) return
    this.watchFiles.add(file)
    this.#host.watch(file)
  }

  watchChange(id: string, change: { event: FileEvent }): Promise<void> {
    return callInParallel(this.#lifecycleHooks('watchChange', 'perEnvironmentWatchChangeDuringDev'), id, change)
  }

  close = once(async (): Promise<void> => {
    if (this.#hasStarted) await this.buildStart().catch(() => {})
    for (const name of ['buildEnd', 'closeBundle', 'closeWatcher'] as const) {
      await callInParallel(this.#lifecycleHooks(name, 'perEnvironmentStartEndDuringDev'))
    }
  })
}
