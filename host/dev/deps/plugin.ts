import { readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import type { ExistingRawSourceMap, PluginContext, ResolvedId } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { mayChangeSearches, type OnLook } from '../../../shared/bundler/observations.ts'
import type { PreBundledMeta } from '../../../shared/commonjs/importers.ts'
import { BODY_QUERY } from '../../../shared/commonjs/link.ts'
import { offerOf } from '../../../shared/contracts.ts'
import { devPath } from '../../../shared/files/dev-url.ts'
import { devEnvironmentOf } from '../../../shared/types/dev-server.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { escapeRegExp, jsString } from '../../../shared/utils/escape.ts'
import { isFile, isInNodeModules, resolvePath } from '../../../shared/utils/paths.ts'
import { decodePath } from '../../../shared/utils/urls.ts'
import { changeableSourcesOf } from './cache.ts'
import type { Dependency, Layer } from './layer.ts'
import type { Optimizer } from './optimizer.ts'
import { mayNamePackage, packageOfFile, type Project } from './project.ts'
import { findShared, runName } from './shared-files.ts'

const SHARED_BODY = '\0web:shared-body:'

/** Whether a path names a script in a layer's folder. */
export const isLayerFile = (path: string, folder: string): boolean =>
  path.startsWith(folder) && /^\/[\da-f]+\/[^/]+\.js$/.test(path.slice(folder.length))

/**
 * Code that reloads a page which has loaded bundles from both before and after a full re-bundling, as happens if the
 * `full-reload` message is late or lost. It has no line break, so the source map stays right. It reaches globals
 * through `globalThis`, since a bundle may declare its own `Symbol`.
 */
const staleBundleGuard = (key: string, generation: string): string =>
  `((page, key) => { if (!page.document || (page[key] ??= "${generation}") === "${generation}") return;` +
  `for (const type of ["error", "unhandledrejection"]) page.addEventListener(type, (event) => event.preventDefault());` +
  `page.location.reload(); throw new page.Error("The dependencies were bundled again, so the page reloads.")` +
  `})(globalThis, globalThis.Symbol.for(${jsString(key)}));`

function mapOf(file: string): ExistingRawSourceMap | undefined {
  if (!isFile(`${file}.map`)) return undefined
  const map: ExistingRawSourceMap = JSON.parse(readFileSync(`${file}.map`, 'utf8'))
  return { ...map, sources: map.sources.map((source) => resolvePath(dirname(file), decodePath(source ?? ''))) }
}

/** Sends imports of dependencies to their bundles. */
export function preBundlePlugin(project: Project, getOptimizer: () => Optimizer): Plugin {
  const { folder, config, options } = project
  const folderUrl = devPath(folder, config.root)
  const metas = new WeakMap<Dependency, PreBundledMeta>()
  /** For each layer, the first layer of its set. Layers with the same one can run in one page. */
  const generations = new Map<string, string>()

  const watched = new WeakSet<Layer>()
  let watch: OnLook | undefined

  function metaOf(dependency: Dependency): PreBundledMeta {
    const { commonJsNames: names } = dependency
    if (!metas.has(dependency)) metas.set(dependency, { preBundled: { commonJsNames: names && new Set(names) } })
    return metas.get(dependency)!
  }

  /** Lets unbundled CommonJS `require` a bundled file on demand. Importing the bundle's entry would run it too soon. */
  function sharedBody(file: string): string | undefined {
    const shared = options.noDiscovery ? findShared(folder, getOptimizer().store.layers, file) : undefined
    if (shared?.kind !== 'commonjs') return undefined
    return `export { ${runName(shared.index)} as __load } from ${shared.barrel}`
  }

  /** A worker has its own instance of every module, so a file that the page has in a bundle may be source there. */
  function isOwnFileOfWorker(context: PluginContext, source: string, file: string, importer: string): boolean {
    if (mayNamePackage(source) || getOptimizer().store.entries.has(file) || !isInNodeModules(importer)) return false
    const environment = devEnvironmentOf(context)
    return offerOf(environment.plugins, 'devWorkers')?.runs(environment, importer) ?? false
  }

  /** A Vite plugin that names a file itself expects it to be served as it is. A Rollup config's resolvers find packages. */
  const isChosenByPlugin = ({ resolvedBy }: ResolvedId): boolean =>
    !config.isRollupConfig &&
    !/^(?:web:|alias$|node-resolve$)/.test(resolvedBy) &&
    config.plugins.some(({ name, enforce }) => name === resolvedBy && enforce === 'pre')

  function isWanted(source: string, resolved: ResolvedId, importer: string): boolean {
    const file = resolved.id
    const isBare = mayNamePackage(source)
    if (sharedBody(file) && !getOptimizer().store.entries.has(file)) return false
    if (getOptimizer().holds(file)) return project.isBundlable(file) && (isBare || isInNodeModules(file))
    // A package that is served as source stays whole.
    if (options.noDiscovery || !isBare || packageOfFile(file) === packageOfFile(importer)) return false
    return project.isDependency(source, { id: file }) && !isChosenByPlugin(resolved)
  }

  return {
    name: 'web:pre-bundle',
    perEnvironmentStartEndDuringDev: true,
    perEnvironmentWatchChangeDuringDev: true,
    buildStart() {
      watch = this.addWatchFile
    },
    watchChange: (file, { event }) => void (mayChangeSearches(file, event, true) && project.resolver.forget()),
    resolveId: {
      order: 'pre',
      filter: { id: /^[^\0]/ },
      async handler(source, importer, hookOptions) {
        // A bundle has its id before it is on the disk.
        if (isLayerFile(source, folderUrl)) return folder + source.slice(folderUrl.length)
        if (isLayerFile(source, folder)) return source
        if (source.endsWith(BODY_QUERY) && sharedBody(pathOf(source))) return SHARED_BODY + pathOf(source)
        if (!importer || isLayerFile(importer, folder) || hookOptions.custom?.['web:pre-bundle'] === false) return null
        if (!mayNamePackage(source) && !isInNodeModules(importer) && !source.includes('node_modules')) return null

        const resolved = await this.resolve(source, importer, hookOptions)
        if (!resolved || resolved.external) return resolved
        // Served as source, a file that turns out to be in the bundle would exist twice.
        if (options.noDiscovery && !getOptimizer().holds(resolved.id)) await getOptimizer().waitForInputs()
        if (!isWanted(source, resolved, importer) || isOwnFileOfWorker(this, source, resolved.id, importer))
          return resolved
        const { file, dependency } = await getOptimizer().entryFor(source, resolved.id)
        return { id: file, meta: metaOf(dependency) }
      },
    },
    load: {
      filter: { id: new RegExp(`^(?:${escapeRegExp(folder)}/|${SHARED_BODY})`) },
      async handler(id) {
        if (id.startsWith(SHARED_BODY)) return sharedBody(id.slice(SHARED_BODY.length))
        if (!isLayerFile(id, folder)) return null
        const optimizer = getOptimizer()
        await optimizer.waitForFile(id)
        if (!isFile(id)) return null
        const { key, layers } = optimizer.store
        for (const { name } of layers) generations.set(name, layers[0].name)
        for (const file of layers.flatMap((each) => (watched.has(each) ? [] : changeableSourcesOf(each)))) watch?.(file)
        for (const each of layers) watched.add(each)
        const layer = id.split('/').at(-2)!
        const guard = config.consumer === 'client' ? staleBundleGuard(key, generations.get(layer) ?? layer) : ''
        return {
          code: guard + readFileSync(id, 'utf8').replace(/^#!/, '//'),
          // It is large, and read only if DevTools asks.
          get map() {
            return mapOf(id)
          },
        }
      },
    },
  }
}
