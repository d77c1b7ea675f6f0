import type { FeatureOptions } from './bundler/common-options.ts'
import { joinBuilds } from './bundler/join-build.ts'
import { admitVirtualIds } from './bundler/virtual-ids.ts'
import { featureOf, type Contracts, type Feature } from './contracts.ts'
import { installGuard } from './guard/install.ts'
import type { Plugin } from './types/plugin.ts'
import { assertOptions, type OptionRules, type RulesFor } from './utils/check-options.ts'
import { toArray } from './utils/objects.ts'
import { readyForVite } from './vite/ready.ts'

type Parts = Plugin | Plugin[]

export interface FeatureDefinition<Options, Built extends Parts> {
  name: string
  rules: RulesFor<Options>
  /** What to write in place of the options of the plugins that this one replaces. */
  alternatives?: Record<string, string>
  build: (options: Options) => Built
  /** Its plugins take the places of the build plugins, in order. Extra ones follow the last. */
  dev?: (options: Options) => Parts
  /** The contracts that it offers in a build and in dev alike. Those with state go in the `api` of one of its plugins. */
  offers?: (options: Options) => Partial<Contracts>
  /** `false` keeps it out of a worker's own build, because it is about pages or the output as a whole. */
  forWorkers?: boolean
  /** Its further defaults under `platform: 'node'`. */
  forNode?: Partial<Options>
  /** It works file by file, so an instance with `include` can take some files from another. */
  isPerFile?: boolean
  /** One instance serves all the builds that list it. */
  isSharedByBuilds?: boolean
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

  function create<Made extends Parts>(make: (options: Options) => Made, stated: Options): Made {
    const isForNode = (stated as FeatureOptions).platform === 'node'
    const options = isForNode ? { consumer: 'server', ...definition.forNode, ...stated } : stated
    const feature: Feature = {
      name,
      options,
      rules: rules as OptionRules,
      forWorkers: definition.forWorkers ?? true,
      isPerFile: Boolean(definition.isPerFile),
      build: (overrides) => toArray<Plugin>(create(build, { ...options, ...overrides })),
      dev: (overrides) => toArray<Plugin>(create(dev, { ...options, ...overrides })),
    }
    const made = make(options)
    for (const [index, plugin] of toArray<Plugin>(made).entries()) {
      plugin.api = Object.assign(plugin.api ?? {}, index ? {} : definition.offers?.(options), { feature })
    }
    return made
  }

  function listed(made: Built): Built {
    const parts = toArray<Plugin>(made)
    joinBuilds(parts, featureOf(parts[0])!, Boolean(definition.isSharedByBuilds))
    installGuard(parts)
    readyForVite(parts, featureOf(parts[0])!)
    return made
  }

  return (options = {} as Options) => {
    assertOptions(`${name}()`, options, rules as OptionRules, definition.alternatives)
    return listed(create(build, options))
  }
}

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
