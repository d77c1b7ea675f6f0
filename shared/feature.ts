import type { FeatureOptions } from './bundler/common-options.ts'
import { joinBuilds } from './bundler/join-build.ts'
import { admitVirtualIds } from './bundler/virtual-ids.ts'
import { installGuard } from './guard/install.ts'
import type { Plugin } from './types/plugin.ts'
import { assertOptions, type OptionRules, type RulesFor } from './utils/check-options.ts'
import { toArray } from './utils/objects.ts'
import { readyForVite } from './vite/ready.ts'

type Parts = Plugin | Plugin[]

/** One call of a feature's function. Its plugins carry it as `api.feature`. */
export interface Feature {
  readonly name: string
  readonly rules: OptionRules
  readonly options: Record<string, any>
  readonly isPerFile: boolean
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
      isPerFile: Boolean(definition.isPerFile),
      build: (overrides) => toArray<Plugin>(create(build, { ...options, ...overrides })),
      dev: (overrides) => toArray<Plugin>(create(dev, { ...options, ...overrides })),
    }
    const made = make(options)
    for (const plugin of toArray<Plugin>(made)) plugin.api = Object.assign(plugin.api ?? {}, { feature })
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

export const featureOf = (plugin: Pick<Plugin, 'api'>): Feature | undefined => plugin.api?.feature

/** Of several instances, the one for all files speaks for the feature. */
export function findFeature(plugins: readonly Pick<Plugin, 'api'>[], name: string): Feature | undefined {
  const instances = plugins.map(featureOf).filter((feature) => feature?.name === name)
  return instances.find((feature) => !feature!.options.include) ?? instances[0]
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
