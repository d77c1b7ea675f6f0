import { handlerOf } from '../bundler/hooks.ts'
import { assetOptionsOf, featureOf, type Feature } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import type { EnvironmentConfig, ResolvedConfig } from '../types/resolved-config.ts'
import { problem } from '../utils/errors.ts'
import { withoutUndefined } from '../utils/objects.ts'
import { tellVite } from './chunk-metadata.ts'
import { shareModulesWithVite, type Claim } from './claims.ts'
import { sharedFileOptions } from './options.ts'
import { TAKEOVERS, type Takeover } from './takeovers.ts'

/** A feature's plugins for one environment, by their place. */
type Placed = Record<'early' | 'late', Plugin[]>

/** In Vite, `order: 'post'` comes after imports and URLs have been rewritten. The late place does its job. */
function splitLateTransform(plugin: Plugin): [rest: Plugin, ...late: Plugin[]] {
  const { transform, ...rest } = plugin
  if (typeof transform !== 'object' || transform.order !== 'post') return [plugin]
  return [rest, { name: `${plugin.name}-code`, transform: { ...transform, order: null } }]
}

function place(plugins: Plugin[], takeover: Takeover, claim: Claim): Placed {
  const split = plugins.flatMap(splitLateTransform)
  const early = split.splice(0, takeover.early ? 1 : 0)
  return {
    early: early.map((plugin) => claim(plugin, ['load', 'transform'])),
    late: split.map((plugin) => claim(plugin, ['load'])),
  }
}

function createPlugins(feature: Feature, takeover: Takeover, config: EnvironmentConfig, claim: Claim): Placed {
  const inherited = sharedFileOptions(assetOptionsOf(config.plugins) ?? {})
  const options = takeover.options(config, { ...inherited, ...withoutUndefined(feature.options) })
  if (config.command === 'serve') return place(feature.dev(options), takeover, claim)
  const plugins = feature.build(options)
  const { early, late } = place(plugins, takeover, claim)
  return { early, late: [...(takeover.buildSupport?.(config) ?? []), ...late, tellVite(plugins)] }
}

/** Vite calls server and page hooks only on the plugins of its config, so the client's plugin stands there for all. */
function standingForAll(byEnvironment: Map<string, Plugin | undefined>): Plugin {
  const client = byEnvironment.get('client')!
  return {
    ...client,
    applyToEnvironment({ name }) {
      const plugin = byEnvironment.get(name)
      return plugin === client || (plugin && { ...plugin, configureServer: undefined, transformIndexHtml: undefined })
    },
    async configureServer(server) {
      for (const plugin of byEnvironment.values()) {
        if (plugin?.configureServer) await handlerOf(plugin.configureServer).call(this, server)
      }
    },
  }
}

function indexOfPlace(plugins: readonly Plugin[], place: string, feature: Feature): number {
  const index = plugins.findIndex(({ name }) => name === place)
  if (index >= 0) return index
  throw problem({
    code: 'VITE_UNSUPPORTED',
    cause: `${feature.name}() runs ahead of the plugin "${place}", which this version of Vite does not have.`,
    remedy: `Use Vite 8, or remove ${feature.name}() from its config.`,
  })
}

/**
 * Swaps a feature's plugins in Vite's config for ones with that config's settings, for each environment, right ahead
 * of the plugins of Vite's that do the same job. `enforce` cannot name these places: `'pre'` is ahead of TypeScript
 * and of the plugins that write CSS, and by `'post'` Vite has done the job itself. Gives whether it is such a feature.
 */
export function installInVite(feature: Feature, config: ResolvedConfig): boolean {
  const takeover = TAKEOVERS[feature.name]
  if (!takeover) return false
  const claim = shareModulesWithVite(config)
  const environments = Object.entries(config.environments).map(([name, own]): [string, Placed] => {
    const merged = { ...config, ...own, plugins: config.plugins } as EnvironmentConfig
    return [name, createPlugins(feature, takeover, merged, claim)]
  })
  const plugins = config.plugins.filter((plugin) => featureOf(plugin) !== feature)
  const client = new Map(environments).get('client')!
  for (const slot of ['early', 'late'] as const) {
    const standing = client[slot].map((_, index) =>
      standingForAll(new Map(environments.map(([name, placed]) => [name, placed[slot][index]]))),
    )
    if (standing.length) plugins.splice(indexOfPlace(plugins, takeover[slot]!, feature), 0, ...standing)
  }
  // Vite holds on to the list itself.
  ;(config.plugins as Plugin[]).splice(0, Infinity, ...plugins)
  return true
}
