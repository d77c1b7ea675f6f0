import { handlerOf } from '../bundler/hooks.ts'
import type { Feature } from '../contracts.ts'
import { devEnvironmentOf, type Plugin } from '../types/plugin.ts'
import type { ResolvedConfig } from '../types/resolved-config.ts'

/** Our own hosts resolve a config of the same shape, and set the features up themselves. */
const isViteConfig = ({ plugins }: ResolvedConfig): boolean =>
  plugins.some(({ name }) => name === 'vite:import-analysis')

/** Lets a feature's plugins set it up when they find themselves in a config of Vite's. Elsewhere they are unchanged. */
export function readyForVite(parts: Plugin[], feature: Feature): void {
  let isReplaced = false
  const own = parts[0].configResolved
  parts[0].configResolved = async function (config) {
    if (own) await handlerOf(own).call(this, config)
    if (isViteConfig(config)) isReplaced = (await import('./install.ts')).installInVite(feature, config)
  }

  // Vite's build has taken the page hooks by the time that it resolves its config, so they pass their calls on.
  for (const part of parts) {
    const hook = part.transformIndexHtml
    if (!hook) continue
    part.transformIndexHtml = {
      ...(typeof hook === 'object' && hook),
      handler(html, page) {
        const successor = isReplaced && devEnvironmentOf(this).plugins.find(({ name }) => name === part.name)
        return handlerOf((successor && successor.transformIndexHtml) || hook).call(this, html, page)
      },
    }
  }
}
