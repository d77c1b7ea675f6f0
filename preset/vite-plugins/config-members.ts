import type { ResolvedConfig } from '../../shared/types/index.ts'
import { createDenyTest } from '../../shared/utils/deny-list.ts'
import { once } from '../../shared/utils/lazy.ts'
import { withCssPost } from './late-styles.ts'

/** Adds what no feature reads, but Vite's plugins do, or the helpers of `vite` to which they hand the config. */
export function addViteMembers(config: ResolvedConfig): void {
  const denyTest = once(() => createDenyTest(config.root, config.server.fs.deny))
  const isBundled = config.command === 'build'
  Object.assign(config, {
    isBundled,
    mainConfig: null,
    bundleChain: [],
    packageCache: new Map(),
    fsDenyGlob: (file: string) => denyTest()(file),
  })
  if (isBundled) config.plugins = withCssPost(config.plugins)
  for (const environment of Object.values(config.environments)) Object.assign(environment, { isBundled })
  const { resolve, optimizeDeps } = config.environments.ssr ?? {}
  config.ssr.resolve = {
    conditions: resolve?.conditions,
    externalConditions: resolve?.externalConditions,
    ...config.ssr.resolve,
  }
  config.ssr.optimizeDeps = optimizeDeps ?? {}
}
