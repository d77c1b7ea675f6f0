import fs from 'node:fs/promises'
import type { LogLevel, PluginCache, PluginContext, SourceMap, TransformPluginContext } from 'rollup'
import type { CacheNotes } from '../../../shared/bundler/cacheable.ts'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { API_VERSIONS } from '../../../shared/bundler/minimal-context.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { Position } from '../../../shared/utils/errors.ts'
import type { Log } from '../../log-handlers.ts'
import type { Container } from './container.ts'
import { isLogged, sendLog, toPluginLog } from './logs.ts'
import { parseAst } from './parse.ts'
import { toPluginError, type Subject } from './plugin-error.ts'
import type { MapChain } from './source-maps.ts'

/** A call of `this.resolve` that must not come back to the plugin that made it. */
export interface Skip {
  plugin: Plugin
  source: string
  importer: string | undefined
}

/** One run of the `load` and `transform` hooks on a module. */
export interface ModuleRun extends Subject {
  moduleType: string
  watchFiles: Set<string>
  emitCount: number
}

export type Transforming = ModuleRun & { code: string; maps: MapChain }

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
  container: Container,
  plugin: Plugin,
  subject?: Subject,
  cacheNotes?: CacheNotes,
): Pick<TransformPluginContext, LogLevel | 'error'> {
  const logAt = (level: LogLevel) => (log: Log, at?: number | Position) => {
    if (!isLogged(container.options, level)) return
    // So that the next start shows it too.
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

/** `this.resolve` for a plugin, inside the calls that led to it. */
export const resolverFor =
  (container: Container, plugin: Plugin, skips: readonly Skip[], scan?: boolean): PluginContext['resolve'] =>
  (source, importer, options = {}) =>
    container.resolveId(
      source,
      importer,
      scan ? { scan, ...options } : options,
      (options.skipSelf ?? true) ? [...skips, { plugin, source, importer }] : skips,
    )

/** The `this` of a plugin's hooks. Its methods are closures, since plugins pass them around unbound. */
export function createContext(container: Container, plugin: Plugin): PluginContext {
  const { environment, emitted } = container
  let emitCount = 0
  const context: PluginContext & { environment: unknown } = {
    environment,
    meta: { ...API_VERSIONS, watchMode: true },
    fs: fs as never,
    cache: createCache(),
    parse: parseAst,
    resolve: resolverFor(container, plugin, []),
    load: (options) => container.host.loadModule(options),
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

function combinedSourcemap(run: ModuleRun): SourceMap {
  const map = run.maps?.combine() ?? { version: 3, sources: [pathOf(run.id)], names: [], mappings: '' }
  const toString = (): string => JSON.stringify(map)
  const toUrl = (): string => `data:application/json;charset=utf-8;base64,${Buffer.from(toString()).toString('base64')}`
  return Object.assign(Object.create({ toString, toUrl }), { file: run.id, ...map }) as SourceMap
}

/** The `this` of `load` and `transform`, which knows the module. */
export function moduleContext(
  container: Container,
  plugin: Plugin,
  base: PluginContext & { environment?: unknown },
  run: ModuleRun,
  cacheNotes?: CacheNotes,
): TransformPluginContext & { environment: unknown; cacheNotes?: CacheNotes } {
  const { debug, info, warn, error } = logMethods(container, plugin, run, cacheNotes)
  // One is made for each hook on each module, and a spread takes ten times as long.
  return {
    environment: base.environment,
    meta: base.meta,
    fs: base.fs,
    cache: base.cache,
    parse: base.parse,
    resolve: base.resolve,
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
    addWatchFile(file) {
      cacheNotes?.files.push(file)
      run.watchFiles.add(file)
      container.addWatchFile(file)
    },
    emitFile: (file) => container.emitted.emit(file, `${run.id}:${run.emitCount++}`),
    getCombinedSourcemap: () => combinedSourcemap(run),
  }
}
