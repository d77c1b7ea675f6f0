import type { Plugin } from 'rollup'
import type { UserConfig } from '../shared/options/config.ts'
import type { EnvironmentConfig } from '../shared/types/resolved-config.ts'

/** Everything that a web app needs from Rollup. The options have the names and shape of Vite's config. */
export function web(options: UserConfig = {}): Plugin {
  // Kept across watch rebuilds, so that plugins keep their state and Rollup's cache stays valid.
  let config: EnvironmentConfig | undefined

  const calledAt = Date.now()

  return {
    name: 'web',
    api: { presetOptions: options },
    async options(input) {
      const { expandPreset, resolveForBundler } = await import('./preset/expand.ts')
      config ??= await resolveForBundler(this, input, calledAt)
      return expandPreset(this, input, config)
    },
  }
}
