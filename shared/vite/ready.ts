import { handlerOf, wrapHook } from '../bundler/hooks.ts'
import type { Feature } from '../contracts.ts'
import { devEnvironmentOf } from '../types/dev-server.ts'
import type { Plugin, ResolvedConfig } from '../types/index.ts'
import type { HostedFeature } from './install.ts'

/** Our own hosts resolve a config of the same shape, and set the features up themselves. */
const isViteConfig = ({ plugins }: ResolvedConfig): boolean =>
  plugins.some(({ name }) => name === 'vite:import-analysis')

/** Lets a feature's plugins set it up when they find themselves in a config of Vite's. Elsewhere they are unchanged. */
export function readyForVite(parts: Plugin[], feature: Feature, hosted: HostedFeature): void {
  let isReplaced = false
  parts[0].configResolved = wrapHook(parts[0].configResolved, async (next, config) => {
    await next(config)
    if (!isViteConfig(config)) return
    ;(await import('./install.ts')).installInVite(feature, hosted, config)
    isReplaced = true
  })

  // Vite's build has taken the page hooks by the time that it resolves its config, so they pass their calls on.
  for (const part of parts.filter(({ transformIndexHtml }) => transformIndexHtml)) {
    part.transformIndexHtml = wrapHook(part.transformIndexHtml, function (next, html, page) {
      const successor = isReplaced && devEnvironmentOf(this).plugins.find(({ name }) => name === part.name)
      const hook = successor && successor.transformIndexHtml
      return hook ? handlerOf(hook).call(this, html, page) : next(html, page)
    })
  }
}
