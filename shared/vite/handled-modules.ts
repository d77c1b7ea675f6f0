import type { ObjectHook } from 'rollup'
import { ID_PARAMETER, wrapHook } from '../bundler/hooks.ts'
import { findPublicFile } from '../files/public-files.ts'
import type { Plugin, ResolvedConfig } from '../types/index.ts'

/** These go by a module's extension alone, and would read the JavaScript that a feature has made as CSS or HTML. */
const BY_EXTENSION = new Set(['vite:css', 'vite:css-post', 'vite:build-html'])

/** A `<style>` or `style` attribute that Vite took out of a page. Only its own CSS plugins can put it back. */
const STYLE_OF_VITE_PAGE = /[?&]html-proxy&.*\bindex=\d+\.css$/

type ModuleHook = keyof typeof ID_PARAMETER

/** A copy of a plugin in which `around` decides whether a hook runs for a module. */
function intercept(plugin: Plugin, name: ModuleHook, around: (id: string, next: () => unknown) => unknown): Plugin {
  const hook = plugin[name] as ObjectHook<(...parameters: string[]) => unknown> | undefined
  if (!hook) return plugin
  const wrapped = wrapHook(hook, (next, ...parameters) =>
    around(parameters[ID_PARAMETER[name]], () => next(...parameters)),
  )
  return { ...plugin, [name]: wrapped }
}

/** Gives a copy of a feature's plugin that records each module which these hooks handle. */
export type MarkHandled = (plugin: Plugin, hooks: ('load' | 'transform')[]) => Plugin

/** Makes Vite's own plugins pass over the recorded modules. They keep all others, such as those of `exclude`. */
export function shareModulesWithVite(config: ResolvedConfig): MarkHandled {
  const handled = new Set<string>()
  for (const plugin of config.plugins.filter(({ name }) => BY_EXTENSION.has(name))) {
    plugin.transform = intercept(plugin, 'transform', (id, next) => (handled.has(id) ? null : next())).transform
  }

  // Vite's server warns of a module in the public folder, so Vite itself answers for such a file's URL.
  const staysWithVite = (id: string): boolean =>
    STYLE_OF_VITE_PAGE.test(id) || Boolean(findPublicFile(id.replace(/\?url$/, ''), config))

  async function record(id: string, next: () => unknown): Promise<unknown> {
    const result = staysWithVite(id) ? null : await next()
    if (result != null) handled.add(id)
    return result
  }
  return (plugin, hooks) =>
    hooks.reduce(
      (wrapped, name) => intercept(wrapped, name, record),
      intercept(plugin, 'resolveId', (source, next) => (staysWithVite(source) ? null : next())),
    )
}
