import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { PluginContext } from 'rollup'
import { ROLLUP } from '../../shared/bundler/bundler.ts'
import { handlerOf, wrapHook } from '../../shared/bundler/hooks.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { featureOf, type Offers } from '../../shared/contracts.ts'
import { devUrl, devUrlOfPath } from '../../shared/files/dev-url.ts'
import { resolveFileSettings, type FileSettings } from '../../shared/files/settings.ts'
import { devEnvironmentOf, type DevEnvironment } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { insertAt, type Edit } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'
import { splitUrl } from '../../shared/utils/urls.ts'
import { bootstrapMiddleware, bootstrapQuery } from './bootstrap.ts'
import { WorkerBundles } from './bundles.ts'
import { isWebWorker, nameOf, type WorkerEntry } from './entry.ts'
import type { StartCall } from './find-entries.ts'
import { WORKER_QUERY, workerHooks } from './hooks.ts'
import { linkWorker } from './link.ts'
import type { WorkersOptions } from './options.ts'
import { createWorkerPlugins } from './plugins.ts'
import { constructorModule, devLoader, fromAnyOrigin } from './start-code.ts'

type ResolveHook = NonNullable<Plugin['resolveId']>

function isInWorker({ moduleGraph }: DevEnvironment, id: string, entries: Set<string>): boolean {
  const modules = new Set([moduleGraph.getModuleById(id)])
  for (const module of modules) for (const importer of module?.importers ?? []) modules.add(importer)
  return [id, ...[...modules].map((module) => module?.id)].some((each) => each && entries.has(pathOf(each)))
}

/**
 * Extends the adapter's hook, so that a worker finds packages where no plugin does. A page does not, as in the build.
 * The resolver is that of the dev server's pre-bundling, which then converts CommonJS.
 */
function resolvingPackages(own: ResolveHook, entries: Set<string>): ResolveHook {
  let resolvePackage: ((source: string, importer: string) => Promise<string | undefined>) | undefined
  // Without the hook's filter, which lets only `?worker` imports through.
  return wrapHook(handlerOf(own), async function (next, source, importer, options) {
    if (WORKER_QUERY.test(source)) return next(source, importer, options)
    if (!entries.size || !importer || source.startsWith('\0')) return null
    const resolved = await this.resolve(source, importer, { ...options, skipSelf: true })
    const environment = devEnvironmentOf(this)
    if (resolved || !isInWorker(environment, importer, entries)) return resolved
    resolvePackage ??= environment.config.createResolver()
    return resolvePackage(source, importer)
  })
}

/** Node loads a thread's file itself, past the dev server. So it is bundled into the cache folder; this gives its URL. */
async function bundleThread(
  context: PluginContext,
  entry: WorkerEntry,
  options: WorkersOptions,
  settings: FileSettings,
): Promise<string> {
  const { config, plugins } = devEnvironmentOf(context)
  // The preset's pipeline is made of dev adapters here, and Vite's plugins would give code for a dev server.
  const siblings = options.pipeline
    ? plugins.filter((plugin) => featureOf(plugin) || 'isBesidePreset' in plugin)
    : plugins
  const host = { bundler: ROLLUP, settings }
  const bundles = new WorkerBundles(options, {
    ...host,
    createPlugins: () => createWorkerPlugins({ ...options, pipeline: undefined }, siblings, 'server', host),
    warn: (log) => context.warn(log),
    watch: (file) => context.addWatchFile(file),
  })
  const plan = bundles.plan(entry)
  const folder = resolvePath(config.cacheDir, 'threads', plan.token)
  const { fileName, files } = await linkWorker(bundles, plan, { root: settings.root, folder, sourcemap: 'inline' })
  rmSync(folder, { recursive: true, force: true })
  for (const file of files) {
    const path = resolvePath(folder, file.fileName)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, file.source)
  }
  return pathToFileURL(resolvePath(folder, fileName)).href
}

/** The dev adapter of `workers()`: nothing is bundled, and a worker loads its modules from the dev server. */
export function workersDev(options: WorkersOptions): Plugin {
  const settings = resolveFileSettings(options)
  const local = { ...settings, origin: '' }

  /** The scripts that have been given a URL. */
  const entries = new Set<string>()
  /** Those of them that run through `importScripts`. */
  const classicScripts = new Set<string>()

  function moduleUrl({ id }: WorkerEntry, where = settings): string {
    entries.add(pathOf(id))
    return isAbsolute(id) ? devUrl(pathOf(id), where) : devUrlOfPath(`@id/${id.replace('\0', '__x00__')}`, where)
  }

  function bootstrapUrl(entry: WorkerEntry, suffix = ''): string {
    const { query, fragment } = splitUrl(suffix)
    return `${moduleUrl(entry)}${query ? `${query}&` : '?'}${bootstrapQuery(entry.isModule ? 'module' : 'classic')}${fragment}`
  }

  /** The page may come from a backend on another origin. */
  function startUrlCode(entry: WorkerEntry, suffix?: string): string {
    const url = `new URL(/* @vite-ignore */ ${jsString(bootstrapUrl(entry, suffix))}, import.meta.url)`
    return isWebWorker(entry) ? fromAnyOrigin(entry, url, devLoader(entry)) : url
  }

  /** It gets the path, and so the scope, that it has in a build. It cannot call `import()`, so it is started as a module. */
  function rewriteRegistration({ entry, start, end, args: [first, given] }: StartCall): Edit[] {
    const isScript = !entry.isModule && /\bimportScripts\s*\(/.test(readText(entry.id))
    if (isScript) classicScripts.add(pathOf(entry.id))
    const query = bootstrapQuery(isScript ? 'script' : 'module', moduleUrl(entry, local))
    const url = `${devUrlOfPath(`${nameOf(entry)}.js`, local)}?${query}`
    const edits = [{ start, end, text: `new URL(${jsString(url)}, globalThis.location.href)` }]
    if (isScript || entry.isModule) return edits
    if (!given) return [...edits, insertAt(first.end, ', { type: "module" }')]
    return [...edits, insertAt(given.start, '{ ...'), insertAt(given.end, ', type: "module" }')]
  }

  const hooks = workerHooks(options, {
    settings: () => settings,
    importsAreModules: () => true,
    moduleCode: async (_context, entry, wantsUrl) =>
      wantsUrl ? `export default ${jsString(bootstrapUrl(entry))}` : constructorModule(entry, startUrlCode(entry)),
    async rewriteCall(context, call) {
      const { entry, start, end, suffix } = call
      if (entry.runner === 'service-worker') return rewriteRegistration(call)
      if (entry.runner !== 'thread') return [{ start, end, text: startUrlCode(entry, suffix) }]
      return [{ start, end, text: `new URL(${jsString(await bundleThread(context, entry, options, settings))})` }]
    },
  })

  return {
    name: 'web:workers',
    api: {
      devWorkers: {
        imports: (id) => entries.has(id) && !classicScripts.has(id),
        runs: (environment, id) => isInWorker(environment, id, entries),
      },
    } satisfies Offers,
    configureServer(server) {
      server.middlewares.use(bootstrapMiddleware(devUrlOfPath('', local)))
    },
    ...hooks,
    ...(!options.pipeline && { resolveId: resolvingPackages(hooks.resolveId!, entries) }),
  }
}
