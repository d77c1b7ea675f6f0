import fs from 'node:fs/promises'
import type { LogLevel, PluginCache, PluginContext, ResolvedId, SourceMap, TransformPluginContext } from 'rollup'
import type { CacheNotes } from '../../../shared/bundler/cacheable.ts'
import { API_VERSIONS, type Log } from '../../../shared/bundler/hooks.ts'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type { Observation } from '../../../shared/bundler/observations.ts'
import { parseAst } from '../../../shared/syntax/parse.ts'
import type { DevEnvironment, Plugin, ResolveIdOptions } from '../../../shared/types/index.ts'
import type { Position } from '../../../shared/utils/errors.ts'
import type { EmittedFiles } from './emitted-files.ts'
import { isLogged, sendLog, toPluginLog, type LogTarget } from './logs.ts'
import type { ModuleState } from './module-state.ts'
import { toPluginError, type Subject } from './plugin-error.ts'
import { observeResolution } from './resolution.ts'

/** A call of `this.resolve` that must not come back to the plugin that made it. */
export interface SkippedResolve {
  plugin: Plugin
  source: string
  importer: string | undefined
}

/** The part of the plugin container that a plugin's `this` calls. */
export interface ContextHost extends LogTarget {
  readonly environment: DevEnvironment
  readonly emitted: EmittedFiles
  readonly watchFiles: ReadonlySet<string>
  resolveId(
    source: string,
    importer: string | undefined,
    options: ResolveIdOptions,
    skips: readonly SkippedResolve[],
  ): Promise<ResolvedId | null>
  loadModule: PluginContext['load']
  getModuleInfo: PluginContext['getModuleInfo']
  addWatchFile(file: string): void
}

function createCache(): PluginCache {
  const values = new Map<string, any>()
  return {
    get: (key) => values.get(key),
    has: (key) => values.has(key),
    set: (key, value) => void values.set(key, value),
    delete: (key) => values.delete(key),
  }
}

function logMethods(
  container: ContextHost,
  plugin: Plugin,
  subject?: Subject,
  cacheNotes?: CacheNotes,
): Pick<TransformPluginContext, LogLevel | 'error'> {
  const logAt = (level: LogLevel) => (log: Log, at?: number | Position) => {
    if (!isLogged(container.options, level)) return
    // A cached result would hide the message at the next start.
    if (cacheNotes) cacheNotes.isCacheable = false
    sendLog(container, level, toPluginLog(level, toPluginError(log, plugin.name, subject, at)))
  }
  return {
    debug: logAt('debug'),
    info: logAt('info'),
    warn: logAt('warn'),
    error(log: Log, at?: number | Position) {
      throw toPluginError(log, plugin.name, subject, at)
    },
  }
}

/** `this.resolve` for a plugin. `skips` come from the `this.resolve` calls further up, as `skipSelf` requires. */
export const resolverFor =
  (
    container: ContextHost,
    plugin: Plugin,
    skips: readonly SkippedResolve[],
    scan?: boolean,
  ): PluginContext['resolve'] =>
  (source, importer, options = {}) =>
    container.resolveId(
      source,
      importer,
      scan ? { scan, ...options } : options,
      (options.skipSelf ?? true) ? [...skips, { plugin, source, importer }] : skips,
    )

/** The `this` of a plugin's hooks. Its methods are closures, since plugins pass them around unbound. */
export function createContext(container: ContextHost, plugin: Plugin): PluginContext {
  const { environment, emitted } = container
  let emitCount = 0
  const context: PluginContext & { environment: unknown } = {
    environment,
    meta: { ...API_VERSIONS, watchMode: true },
    fs: fs as never,
    cache: createCache(),
    parse: parseAst,
    resolve: resolverFor(container, plugin, []),
    load: (options) => container.loadModule(options),
    getModuleInfo: (id) => container.getModuleInfo(id),
    getModuleIds: () => environment.moduleGraph.idToModuleMap.keys(),
    addWatchFile: (file) => container.addWatchFile(file),
    getWatchFiles: () => [...container.watchFiles],
    emitFile: (file) => emitted.emit(file, `${plugin.name}:${emitCount++}`),
    setAssetSource: (reference, source) => emitted.setSource(reference, source),
    getFileName: (reference) => emitted.fileNameOf(reference),
    ...logMethods(container, plugin),
  }
  return context
}

function combinedSourcemap(state: ModuleState): SourceMap {
  const map = state.maps?.combine() ?? { version: 3, sources: [pathOf(state.id)], names: [], mappings: '' }
  const toString = (): string => JSON.stringify(map)
  const toUrl = (): string => `data:application/json;charset=utf-8;base64,${Buffer.from(toString()).toString('base64')}`
  return Object.assign(Object.create({ toString, toUrl }), { file: state.id, ...map }) as SourceMap
}

/** The `this` of `load` and `transform`, which knows the module. */
export function moduleContext(
  container: ContextHost,
  plugin: Plugin,
  base: PluginContext & { environment?: unknown },
  state: ModuleState,
  cacheNotes?: CacheNotes,
): TransformPluginContext & { environment: unknown; cacheNotes?: CacheNotes; observations: Observation[] } {
  const { debug, info, warn, error } = logMethods(container, plugin, state, cacheNotes)
  // Written in full because it is made for each hook on each module, and a spread takes ten times as long.
  return {
    environment: base.environment,
    meta: base.meta,
    fs: base.fs,
    cache: base.cache,
    parse: base.parse,
    // A cacheable hook names what it relies on by itself.
    resolve: cacheNotes ? base.resolve : (...request) => observeResolution(state, () => base.resolve(...request)),
    load: base.load,
    getModuleInfo: base.getModuleInfo,
    getModuleIds: base.getModuleIds,
    getWatchFiles: base.getWatchFiles,
    setAssetSource: base.setAssetSource,
    getFileName: base.getFileName,
    debug,
    info,
    warn,
    error,
    cacheNotes,
    observations: state.observations,
    addWatchFile(file) {
      cacheNotes?.files.push(file)
      state.watchFiles.add(file)
      container.addWatchFile(file)
    },
    emitFile: (file) => container.emitted.emit(file, `${state.id}:${state.emitCount++}`),
    getCombinedSourcemap: () => combinedSourcemap(state),
  }
}
