import { installGuard } from './guard/install.ts'
import { toArray } from './objects.ts'
import { assertOptions, type OptionRules, type RulesFor } from './options/check.ts'
import type { Plugin } from './types/plugin.ts'
import { admitVirtualIds } from './virtual-ids.ts'
import { readyForVite } from './vite/ready.ts'

type Parts = Plugin | Plugin[]

/** One call of a feature's function. Its plugins carry it as `api.feature`. */
export interface Feature {
  readonly name: string
  readonly options: object
  readonly rules: OptionRules
  /** Fresh build plugins with the same options, apart from `overrides`. */
  build(overrides?: object): Plugin[]
  /** Fresh plugins for a dev server: the adapter, or the build plugins if the feature needs none. */
  dev(overrides?: object): Plugin[]
}

export interface FeatureDefinition<Options, Built extends Parts> {
  name: string
  rules: RulesFor<Options>
  /** What to write in place of the options of the plugins that this one replaces. */
  alternatives?: Record<string, string>
  build: (options: Options) => Built
  /** Its plugins take the places of the build plugins, in order. Extra ones follow the last. */
  dev?: (options: Options) => Parts
}

/** Makes the function that users call: it checks the options, and its plugins carry their dev adapter. */
export function defineFeature<Options extends object, Built extends Parts>(
  definition: FeatureDefinition<Options, Built>,
): (options?: Options) => Built {
  const { name, rules, dev = definition.build } = definition

  function build(options: Options): Built {
    const made = definition.build(options)
    admitVirtualIds(toArray<Plugin>(made))
    return made
  }

  function create<Made extends Parts>(make: (options: Options) => Made, options: Options): Made {
    const feature: Feature = {
      name,
      options,
      rules: rules as OptionRules,
      build: (overrides) => toArray<Plugin>(create(build, { ...options, ...overrides })),
      dev: (overrides) => toArray<Plugin>(create(dev, { ...options, ...overrides })),
    }
    const made = make(options)
    for (const plugin of toArray<Plugin>(made)) plugin.api = Object.assign(plugin.api ?? {}, { feature })
    return made
  }

  function listed(made: Built): Built {
    const parts = toArray<Plugin>(made)
    installGuard(parts)
    readyForVite(parts, featureOf(parts[0])!)
    return made
  }

  return (options = {} as Options) => {
    assertOptions(`${name}()`, options, rules as OptionRules, definition.alternatives)
    return listed(create(build, options))
  }
}

export const featureOf = (plugin: Pick<Plugin, 'api'>): Feature | undefined => plugin.api?.feature

export const findFeature = (plugins: readonly Pick<Plugin, 'api'>[], name: string): Feature | undefined =>
  plugins.map(featureOf).find((feature) => feature?.name === name)

/** Swaps the plugins of each feature for those that `recreate` gives, place by place. Other plugins stay. */
export function recreateFeatures(plugins: readonly Plugin[], recreate: (feature: Feature) => Plugin[]): Plugin[] {
  const waiting = new Map<Feature, Plugin[]>()
  return plugins.flatMap((plugin, index) => {
    const feature = featureOf(plugin)
    if (!feature) return [plugin]
    if (!waiting.has(feature)) waiting.set(feature, recreate(feature))
    const isLastPart = plugins.findLastIndex((other) => featureOf(other) === feature) === index
    return waiting.get(feature)!.splice(0, isLastPart ? Infinity : 1)
  })
}
