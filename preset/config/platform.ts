import type { UserConfig } from '../../shared/types/config.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'

/** `platform: 'node'` is a server build that stands alone: it holds its packages, and finds its files beside itself. */
export function withNodeDefaults<Config extends UserConfig>(config: Config): Config {
  const { conditions, mainFields, noExternal = true } = config.resolve ?? {}
  const defaults: UserConfig = {
    publicDir: false,
    ssr: { noExternal, resolve: { conditions, mainFields } },
    build: { ssr: true, ssrEmitAssets: true, assetsInlineLimit: 0, target: 'esnext' },
    experimental: { renderBuiltUrl: config.base ? undefined : () => ({ relative: true }) },
  }
  return withDefaults(defaults, config) as Config
}
