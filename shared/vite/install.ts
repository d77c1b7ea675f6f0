import { createSetup, type ConfigMapping } from '../bundler/config-mapping.ts'
import { handlerOf } from '../bundler/hooks.ts'
import { assetOptionsOf, featureOf, type Feature } from '../contracts.ts'
import type { EnvironmentConfig, Plugin, ResolvedConfig } from '../types/index.ts'
import { problem } from '../utils/errors.ts'
import { withoutUndefined } from '../utils/objects.ts'
import { needsToVite } from './chunk-metadata.ts'
import { shareModulesWithVite, type MarkHandled } from './handled-modules.ts'

/** Where a feature runs when Vite hosts it. A place is the name of the plugin of Vite's that it runs ahead of. */
export interface PlaceInVite<Options = Record<string, any>> {
  /** The place of the feature's first plugin, if that makes modules of files. */
  early?: string
  /** The place of all that works on JavaScript or on the output: after the user's plugins. */
  late: string
  /** The options in which the user's `own` add to Vite's config, and do not replace it. */
  merge?: (config: EnvironmentConfig, own: Options) => Partial<Options>
  /** Plugins for a build that supply what the feature would get from other features. */
  buildSupport?: (config: EnvironmentConfig) => Plugin[]
}

export interface HostedFeature {
  config: ConfigMapping<any>
  inVite: PlaceInVite<any>
}

/** A feature's plugins for one environment, by their place. */
type Placed = Record<'early' | 'late', Plugin[]>

/** In Vite, `order: 'post'` comes after imports and URLs have been rewritten. The late place does its job. */
function splitLateTransform(plugin: Plugin): [rest: Plugin, ...late: Plugin[]] {
  const { transform, ...rest } = plugin
  if (typeof transform !== 'object' || transform.order !== 'post') return [plugin]
  return [rest, { name: `${plugin.name}-code`, transform: { ...transform, order: null } }]
}

function place(plugins: Plugin[], inVite: PlaceInVite, markHandled: MarkHandled): Placed {
  const split = plugins.flatMap(splitLateTransform)
  const early = split.splice(0, inVite.early ? 1 : 0)
  return {
    early: early.map((plugin) => markHandled(plugin, ['load', 'transform'])),
    late: split.map((plugin) => markHandled(plugin, ['load'])),
  }
}

function createPlugins(
  feature: Feature,
  { config: mapping, inVite }: HostedFeature,
  config: EnvironmentConfig,
  markHandled: MarkHandled,
): Placed {
  // How `assets()` writes URLs holds for the other features too.
  const { svgo, inlineLimit, library, base, renderBuiltUrl } = assetOptionsOf(config.plugins) ?? {}
  const own = {
    ...withoutUndefined({ svgo, inlineLimit, library, base, renderBuiltUrl }),
    ...withoutUndefined(feature.options),
  }
  const options = { ...mapping.options(createSetup(config)), ...own, ...inVite.merge?.(config, own) }
  if (config.command === 'serve') return place(feature.dev(options), inVite, markHandled)
  const plugins = feature.build(options)
  const { early, late } = place(plugins, inVite, markHandled)
  return { early, late: [...(inVite.buildSupport?.(config) ?? []), ...late, needsToVite(plugins)] }
}

/** Vite calls server and page hooks only on the plugins of its config, so the client's plugin is listed there for all environments. */
function forAllEnvironments(byEnvironment: Map<string, Plugin | undefined>): Plugin {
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
 * and of the plugins that write CSS, and by `'post'` Vite has done the job itself.
 */
export function installInVite(feature: Feature, hosted: HostedFeature, config: ResolvedConfig): void {
  const markHandled = shareModulesWithVite(config)
  const environments = Object.entries(config.environments).map(([name, own]): [string, Placed] => {
    const merged = { ...config, ...own, plugins: config.plugins } as EnvironmentConfig
    return [name, createPlugins(feature, hosted, merged, markHandled)]
  })
  const plugins = config.plugins.filter((plugin) => featureOf(plugin) !== feature)
  const client = new Map(environments).get('client')!
  for (const slot of ['early', 'late'] as const) {
    const joined = client[slot].map((_, index) =>
      forAllEnvironments(new Map(environments.map(([name, placed]) => [name, placed[slot][index]]))),
    )
    if (joined.length) plugins.splice(indexOfPlace(plugins, hosted.inVite[slot]!, feature), 0, ...joined)
  }
  // Vite holds on to the list itself.
  ;(config.plugins as Plugin[]).splice(0, Infinity, ...plugins)
}
