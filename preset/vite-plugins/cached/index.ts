/**
 * Puts the hooks of other people's plugins behind the cache. Many plugins keep state or emit files in `transform`, so a
 * hook is cached only if it is known to be safe, or if its author or the user says so.
 */
import type { PluginContext } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type { HookCache } from '../../../shared/cache/hook-cache.ts'
import { offerOf } from '../../../shared/contracts.ts'
import type { Environment, Plugin } from '../../../shared/types/index.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { findPackage, installedFolder } from '../../../shared/utils/packages.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import { babelHooks } from './babel.ts'
import type { CachedHooks, Handler, PluginInUse } from './types.ts'
import { vueHooks } from './vue.ts'

/** By the name of a plugin: its package, and what can be cached of it. Each has a test in test/ecosystem. */
const KNOWN: Record<string, [packageName: string, (use: PluginInUse) => CachedHooks | undefined]> = {
  '@rolldown/plugin-babel': ['@rolldown/plugin-babel', babelHooks],
  babel: ['@rollup/plugin-babel', babelHooks],
  'vite:react-babel': ['@vitejs/plugin-react', babelHooks],
  'vite:preact-jsx': ['@preact/preset-vite', babelHooks],
  solid: ['vite-plugin-solid', babelHooks],
  'vite:vue': ['@vitejs/plugin-vue', vueHooks],
}

/** The version of an installed package. A linked one can change without a new version, and gives nothing. */
function installedVersion(name: string, root: string): string | undefined {
  const folder = installedFolder(name, root)
  return folder && isInNodeModules(`${folder}/`) ? findPackage(folder)?.manifest.version : undefined
}

function hooksOf(plugin: Plugin, view: Plugin, environment: Environment, cache: HookCache): CachedHooks | undefined {
  const stance = cache.stanceOn(plugin.name)
  const declared = plugin.api?.transformCache
  const [packageName, knownHooks] = Object.hasOwn(KNOWN, plugin.name) ? KNOWN[plugin.name] : []
  const isDeclared = stance === 'include' || Boolean(declared)
  // The same plugin may be listed twice, with other options.
  const place = environment.plugins.filter(({ name }) => name === plugin.name).indexOf(view)
  if (stance === 'exclude' || (!isDeclared && !knownHooks) || place < 0) return undefined
  const config = cache.config()
  if (config?.isUnsure) return undefined
  const version = packageName && installedVersion(packageName, environment.config.root)

  const use: PluginInUse = {
    plugin,
    environment,
    cache,
    config,
    isDeclared,
    call: (context, hook, id, input, run, onReplay) =>
      cache.call(
        context,
        { name: `${plugin.name} ${place} ${hook} ${id}`, file: pathOf(id), input: [version, input], isForeign: true },
        run,
        onReplay,
      ),
  }
  if (knownHooks) return version ? knownHooks(use) : undefined
  if (!config && typeof declared !== 'string') return undefined
  return {
    transform: (context, run, code, id, options) =>
      use.call(context, 'transform', id, [config?.key, declared, code, options], run),
  }
}

/** Gives the function that wraps a handler of `plugin`. `viewOf` gives the plugin as the environments list it. */
export function createCaching(
  plugin: Plugin,
  viewOf: () => Plugin,
): (name: keyof CachedHooks, handler: Handler) => Handler {
  const hooksIn = memoize((environment: Environment): CachedHooks | undefined => {
    const cache = offerOf(environment.plugins, 'hookCache')
    return cache && hooksOf(plugin, viewOf(), environment, cache)
  }, new WeakMap())

  return (name, handler) => {
    return function (this: PluginContext & { environment?: Environment }, ...parameters) {
      const environment = this.environment
      const cached = environment?.plugins && (hooksIn(environment)?.[name] as Handler | undefined)
      if (!cached) return handler.apply(this, parameters)
      return cached(this, (context: PluginContext, given = parameters) => handler.apply(context, given), ...parameters)
    }
  }
}
