import { handlerOf, wrapHook } from '../../shared/bundler/hooks.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { devEnvironmentOf, type DevEnvironment } from '../../shared/types/dev-server.ts'
import { type Plugin } from '../../shared/types/plugin.ts'
import { WORKER_QUERY } from './hooks.ts'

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
export function resolvingPackages(own: ResolveHook, entries: Set<string>): ResolveHook {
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
