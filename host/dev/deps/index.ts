import { DEV_EXTERNALS } from '../../../preset/dev-externals.ts'
import { BaseEnvironment } from '../../../shared/bundler/environment.ts'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { AS_REQUIRE, lists } from '../../../shared/bundler/neighbours.ts'
import { commonJsImportsPlugin, IMPORTS_PLUGIN } from '../../../shared/commonjs/importers.ts'
import { devPath } from '../../../shared/files/dev-url.ts'
import type { DepsOptimizer, DevEnvironment, ResolvedConfig } from '../../../shared/types/index.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isFile } from '../../../shared/utils/paths.ts'
import { decodePath, splitUrl } from '../../../shared/utils/urls.ts'
import { changeableSourcesOf } from './cache.ts'
import { Optimizer } from './optimizer.ts'
import { isLayerFile, preBundlePlugin } from './plugin.ts'
import { Project } from './project.ts'

export interface OptimizedDepInfo {
  id: string
  /** The bundle. */
  file: string
  /** The source file that was bundled. */
  src: string
  needsInterop: boolean
  browserHash: string
}

export interface DepOptimizationMetadata {
  /** A digest of the lockfile, the patches and the config. */
  hash: string
  /** Changes when the URLs of the bundles do. */
  browserHash: string
  /** By specifier. */
  optimized: Record<string, OptimizedDepInfo>
  depInfoList: OptimizedDepInfo[]
}

function metadataOf(optimizer?: Optimizer): DepOptimizationMetadata {
  const depInfoList = (optimizer?.entries ?? []).map(({ dependency: { id, src, commonJsNames }, file, layer }) => ({
    id,
    file,
    src,
    needsInterop: Boolean(commonJsNames),
    browserHash: layer,
  }))
  const optimized = Object.fromEntries(depInfoList.toReversed().map((info) => [info.id, info]))
  return { hash: optimizer?.store.key ?? '', browserHash: depInfoList[0]?.browserHash ?? '', optimized, depInfoList }
}

const hasWork = ({ options }: Project): boolean => !options.noDiscovery || Boolean(options.include?.length)

/** Pre-bundles an environment's dependencies. Without any to look for, it has no plugins and costs nothing. */
export function createDepsOptimizer(
  environment: DevEnvironment,
): DepsOptimizer & { readonly metadata: DepOptimizationMetadata } {
  const project = new Project(environment)
  const { config, folder } = project
  if (config.isRollupConfig && lists(config.plugins, 'alias', 'node-resolve', DEV_EXTERNALS)) {
    project.askPlugins = async (specifier, importer, isRequire) => {
      await environment.pluginContainer.buildStart()
      const custom = { 'web:pre-bundle': false, ...(isRequire && AS_REQUIRE) }
      return environment.pluginContainer.resolveId(specifier, importer, { custom })
    }
  }
  let optimizer: Optimizer | undefined

  function onReplace(ids: string[]): void {
    config.logger.info(`Reloading: ${ids.join(', ')} shares code with the dependencies that were bundled before.`)
    environment.moduleGraph.invalidateAll()
    environment.hot.send({ type: 'full-reload', path: '*' })
  }
  const start = once(
    () =>
      (optimizer = new Optimizer(project, project.options.force, {
        onReplace,
        crawlEnd: () => environment.waitForRequestsIdle(),
      })),
  )
  const hasInterop = config.plugins.some(({ name }) => name === IMPORTS_PLUGIN)
  const folderUrl = devPath(folder, config.root)

  const isOptimizedDepFile = (id: string): boolean => id.startsWith(folder) && isLayerFile(pathOf(id), folder)

  function warnIfBesideBundle(url: string): void {
    const path = decodePath(splitUrl(url).path)
    if (!path.startsWith(`${folderUrl}/`) || path.endsWith('.map')) return
    const [name, ...rest] = path.slice(folderUrl.length + 1).split('/')
    const layer = optimizer?.store.layers.find((each) => each.name === name)
    // Any other layer is not written yet, or has been replaced.
    if (
      layer
        ? Object.hasOwn(layer.digests, rest.join('/')) || isFile(folder + path.slice(folderUrl.length))
        : /^[\da-f]{8}$/.test(name)
    )
      return
    config.logger.warnOnce(
      `A pre-bundled package asked for "${layer ? rest.join('/') : path}" beside its own code, but the bundle lies in another folder. Add the package to \`optimizeDeps.exclude\`.`,
    )
  }

  return {
    warnIfBesideBundle,
    isMadeFrom: (file) => Boolean(optimizer?.store.layers.some((layer) => changeableSourcesOf(layer).includes(file))),
    plugins: hasWork(project)
      ? [preBundlePlugin(project, start), ...(hasInterop ? [] : [commonJsImportsPlugin({ commonjs: false })])]
      : [],
    async init() {
      if (hasWork(project)) start()
    },
    close: async () => optimizer?.close(),
    isOptimizedDepFile,
    hasDefined: (id) => Boolean(project.defines) && isOptimizedDepFile(id),
    isOptimizedDepUrl: (url) => isLayerFile(decodePath(splitUrl(url).path), folderUrl),
    get metadata() {
      return metadataOf(optimizer)
    },
  }
}

/** Fills the cache of every environment without starting a server, and describes that of the client. */
export async function optimizeDeps(config: ResolvedConfig, force?: boolean): Promise<DepOptimizationMetadata> {
  let metadata = metadataOf()
  for (const name of Object.keys(config.environments)) {
    const project = new Project(new BaseEnvironment(name, config, 'scan'))
    if (!hasWork(project)) continue
    const optimizer = new Optimizer(project, force || project.options.force)
    await optimizer.finish()
    if (name === 'client') metadata = metadataOf(optimizer)
  }
  return metadata
}
