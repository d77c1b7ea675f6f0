import { isAbsolute } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { devUrl, devUrlOfPath } from '../../shared/files/dev-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { Edit } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { readText } from '../../shared/utils/text.ts'
import { splitUrl } from '../../shared/utils/urls.ts'
import { bootstrapMiddleware, bootstrapQuery } from './bootstrap.ts'
import { resolvingPackages } from './dev-packages.ts'
import { bundleThread } from './dev-threads.ts'
import { isWebWorker, nameOf, type WorkerEntry } from './entry.ts'
import type { StartCall } from './find-entries.ts'
import { workerHooks } from './hooks.ts'
import type { WorkersOptions } from './options.ts'
import { constructorModule, devLoader, fromAnyOrigin } from './start-code.ts'

/** The dev adapter of `workers()`: nothing is bundled, and a worker loads its modules from the dev server. */
export function workersDev(options: WorkersOptions): Plugin {
  const settings = resolveFileSettings(options)
  const local = { ...settings, origin: '' }

  /** The scripts that have been given a URL. */
  const entries = new Set<string>()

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
    const query = bootstrapQuery(isScript ? 'script' : 'module', moduleUrl(entry, local))
    const url = `${devUrlOfPath(`${nameOf(entry)}.js`, local)}?${query}`
    const edits = [{ start, end, text: `new URL(${jsString(url)}, globalThis.location.href)` }]
    if (isScript || entry.isModule) return edits
    if (!given) return [...edits, { start: first.end, end: first.end, text: ', { type: "module" }' }]
    return [
      ...edits,
      { start: given.start, end: given.start, text: '{ ...' },
      { start: given.end, end: given.end, text: ', type: "module" }' },
    ]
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
    configureServer(server) {
      server.middlewares.use(bootstrapMiddleware(devUrlOfPath('', local)))
    },
    ...hooks,
    ...(!options.pipeline && { resolveId: resolvingPackages(hooks.resolveId!, entries) }),
  }
}
