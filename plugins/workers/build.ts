import type { NormalizedOutputOptions, PluginContext, RollupError, RollupOptions } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { isOffered, offerOf, type Contracts, type Offers } from '../../shared/contracts.ts'
import { watchFile } from '../../shared/files/files-read.ts'
import { createMarkers, type MarkerSite } from '../../shared/files/markers.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { BundleCache, WorkerBundles, type WorkerBundle } from './bundles.ts'
import { isWebWorker, nameOf, portableId, restoreId, type WorkerEntry } from './entry.ts'
import { STARTS_WORKERS, workerHooks } from './hooks.ts'
import { checkImports } from './imports.ts'
import { emitWorkerFiles, linkWorker, type WorkerFile } from './link.ts'
import type { WorkersOptions } from './options.ts'
import { bundlesPackages, createWorkerPlugins } from './plugins.ts'
import { renderWorkerUse, type BuiltWorker, type WorkerUse } from './render.ts'
import { chunkNameOf, needsEsOutput, sharesChunks } from './shared-chunks.ts'
import { constructorModule, inlineConstructorModule } from './start-code.ts'
import type { SubBuildSetup, WorkerParent } from './sub-build.ts'

export function workersBuild(options: WorkersOptions): Plugin {
  let settings = resolveFileSettings(options)
  let stated: RollupOptions = {}
  let bundles: WorkerBundles
  let earlier = new BundleCache()
  /** Set in a worker's build, where the main build's plugin does the bundling. */
  let parent: WorkerParent | undefined
  /** The workers that are chunks of this build. */
  const emittedChunks = new Set<string>()
  const watchFiles = new Set<string>()
  const filesByOutput = new WeakMap<NormalizedOutputOptions, WorkerFile[]>()
  const sourcesByOutput = new WeakMap<NormalizedOutputOptions, string[]>()
  const bundledSources: Contracts['bundledSources'] = (output) => sourcesByOutput.get(output) ?? []

  /** This build cannot bundle every package, so only a worker that needs none can be a chunk of it. */
  let lacksPackages = false
  let plugins: readonly Plugin[] = []

  const mayBeChunk = (entry: WorkerEntry): boolean =>
    entry.isModule && !entry.isInline && isWebWorker(entry) && sharesChunks(options, settings, stated.output)

  /** Bundling a worker at once lets it overlap with the main build, and tells the watcher of the files in time. */
  const bundleNow = (context: PluginContext, entry: WorkerEntry): Promise<WorkerBundle[]> =>
    bundles.reachableFrom(bundles.plan(entry)).finally(() => {
      for (const file of watchFiles) watchFile(context, file)
    })

  async function becomesChunk(context: PluginContext, entry: WorkerEntry): Promise<boolean> {
    if (!mayBeChunk(entry)) return false
    if (!lacksPackages) return true
    const [bundle] = await bundleNow(context, entry).catch(async (error: RollupError) => {
      // A worker that fails to bundle alone may still work as a chunk, for example if the import is external here.
      if (error.exporter && !(await context.resolve(error.exporter, error.id))) throw error
      return []
    })
    if (!bundle) return true
    if (bundle.hasCommonJs && !plugins.some(({ name }) => name === 'commonjs')) return false
    return (await Promise.all(bundle.imports.map(([source, importer]) => context.resolve(source, importer)))).every(
      Boolean,
    )
  }

  async function mark(context: PluginContext, use: WorkerUse): Promise<string> {
    const { entry } = use
    if (await becomesChunk(context, entry)) {
      if (!emittedChunks.has(entry.id)) {
        context.emitFile({ type: 'chunk', id: entry.id, name: nameOf(entry), preserveSignature: 'strict' })
      }
      emittedChunks.add(entry.id)
    } else if (!parent) {
      await bundleNow(context, entry)
    }
    return markers.mark({ ...use, entry: { ...entry, id: portableId(entry.id, settings.root) } })
  }

  async function locate(entry: WorkerEntry, site: MarkerSite): Promise<BuiltWorker> {
    if (mayBeChunk(entry) && emittedChunks.has(entry.id))
      return { fileName: chunkNameOf(entry.id, site), isEsModule: true }
    const plan = parent ? parent.starts(entry) : bundles.finalPlan(entry)
    const isEsModule = plan.format === 'es'
    if (parent)
      return { fileName: plan.fileName, isEsModule, code: entry.isInline ? await parent.codeOf(plan) : undefined }
    const { output, needs } = site
    const destination = { root: settings.root, folder: outputFolder(output), sourcemap: output.sourcemap }
    const { fileName, code, files, sources } = await linkWorker(bundles, plan, destination)
    for (const file of files) if (!file.fileName.endsWith('.map')) needs.add(file.fileName)
    const isWritten = settings.emitAssets || entry.runner === 'thread'
    if (isWritten) filesByOutput.set(output, [...(filesByOutput.get(output) ?? []), ...files])
    if (isWritten || entry.isInline) sourcesByOutput.set(output, [...bundledSources(output), ...sources])
    return { fileName, isEsModule, code: entry.isInline ? code : undefined }
  }

  const markers = createMarkers<WorkerUse>(
    'worker',
    () => settings,
    async (use, site) => {
      const entry = { ...use.entry, id: restoreId(use.entry.id, settings.root) }
      return renderWorkerUse({ ...use, entry }, await locate(entry, site), site)
    },
  )

  return {
    name: 'web:workers',
    ...markers.hooks,
    api: { ...markers.hooks.api, bundledSources } satisfies Offers,
    ...workerHooks(options, {
      settings: () => settings,
      importsAreModules: () => options.format === 'es' || settings.library,
      async moduleCode(context, entry, wantsUrl) {
        if (wantsUrl) return `export default ${await mark(context, { entry, wants: 'string' })}`
        if (entry.isInline) return inlineConstructorModule(entry, await mark(context, { entry, wants: 'code' }))
        return constructorModule(entry, await mark(context, { entry, wants: 'object' }))
      },
      rewriteCall: async (context, { entry, start, end, suffix }) => [
        { start, end, text: await mark(context, { entry, wants: 'object', suffix }) },
      ],
    }),
    options(input) {
      stated = input
    },
    buildStart(input) {
      plugins = input.plugins
      const bundler = bundlerOf(this)
      lacksPackages = !(options.shareChunks || options.pipeline || bundler.hasOwnResolver || bundlesPackages(plugins))
      settings = resolveFileSettings(options, plugins)
      parent = offerOf(plugins, 'workerParent')
      emittedChunks.clear()
      watchFiles.clear()
      const setup: SubBuildSetup = {
        bundler,
        settings,
        external: stated.external,
        isSetUpByUser: Boolean(options.plugins || options.pipeline),
        listsImports: lacksPackages && options.format === 'es',
        createPlugins: ({ entry }) =>
          createWorkerPlugins(options, plugins, entry.runner === 'thread' ? 'server' : 'client', setup),
        warn: (log) => this.warn(log),
        watch: (file) => watchFiles.add(file),
      }
      bundles = new WorkerBundles(options, setup, earlier)
      earlier = new BundleCache()
    },
    async buildEnd(error) {
      if (this.meta.watchMode && bundles?.finished.length)
        earlier = new BundleCache(bundles.finished, this.getModuleIds())
      // The bundler of a library's user resolves what is left.
      if (error || settings.library) return
      const rules = { isModule: true, isTrusted: true, hasResolver: isOffered(plugins, 'resolver') }
      for (const id of emittedChunks) await checkImports(this, id, rules)
    },
    watchChange: (file, { event }) => earlier.noteChange(file, event),
    shouldTransformCachedModule: ({ meta }) => (meta[STARTS_WORKERS] ? true : null),
    renderStart(output) {
      // Rolldown's watch mode passes the same output to every rebuild.
      filesByOutput.delete(output)
      sourcesByOutput.delete(output)
      const { format } = output
      if (emittedChunks.size && format !== 'es') throw needsEsOutput(format)
    },
    generateBundle: {
      // By then the main build has emitted the files that it shares with the workers.
      order: 'post',
      handler(output, bundle) {
        emitWorkerFiles(this, bundle, filesByOutput.get(output) ?? [])
      },
    },
  }
}
