/**
 * A feature is a Rollup plugin, or a few that work together, with an adapter for the dev server. `defineFeature` makes
 * the function that users call from a declaration. Features meet through `contracts.ts`.
 */
import type { FeatureOptions } from './bundler/common-options.ts'
import type { ConfigMapping } from './bundler/config-mapping.ts'
import { wrapHook } from './bundler/hooks.ts'
import { joinBuilds } from './bundler/join-build.ts'
import { admitVirtualIds } from './bundler/virtual-ids.ts'
import { featureOf, type Contracts, type Feature, type Slot } from './contracts.ts'
import { installGuard } from './guard/install.ts'
import type { Plugin } from './types/plugin.ts'
import { assertOptions, type OptionRules, type RulesFor } from './utils/check-options.ts'
import { problem } from './utils/errors.ts'
import { toArray } from './utils/objects.ts'
import type { PlaceInVite } from './vite/install.ts'
import { readyForVite } from './vite/ready.ts'

type Parts = Plugin | Plugin[]

/** What any feature declares, also one that is published elsewhere. */
export interface FeatureDefinition<Options, Built extends Parts> {
  /** For messages: `name() has no option …`. */
  name: string
  /** For each option, the kinds of value that it takes, such as `'string|false'` or `"'low'|'high'"`. */
  rules: RulesFor<Options>
  /** Makes the plugin for one build. It is called again for each further build, so its state belongs to one. */
  build: (options: Options) => Built
  /** Makes the adapter for one environment of a dev server. Default: `build`. */
  dev?: (options: Options) => Parts
  /** `false` keeps it out of a worker's own build, as for a feature that is about pages. Default: `true`. */
  forWorkers?: boolean
}

/** What the features of this package declare beside that. */
export interface BuiltInDefinition<Options, Built extends Parts> extends FeatureDefinition<Options, Built> {
  /** What to write in place of the options of the plugins that this one replaces. */
  alternatives?: Record<string, string>
  /** How its options come from a config in Vite's shape. */
  config?: ConfigMapping<NoInfer<Options>>
  /** Where its plugins run in the preset, unless one of them names another slot. Default: `'early'`. */
  slot?: Slot
  /** Where they run inside Vite. Without it they stay where they are listed. */
  inVite?: PlaceInVite<NoInfer<Options>>
  /** The contracts that it offers in a build and in dev alike. Those with state go in the `api` of one of its plugins. */
  offers?: (options: Options) => Partial<Contracts>
  /** Its further defaults under `platform: 'node'`. */
  forNode?: Partial<Options>
  /** It works file by file, so an instance with `include` can take some files from another. */
  isPerFile?: boolean
  /** One instance serves all the builds that list it. */
  isSharedByBuilds?: boolean
}

export type AnyDefinition = BuiltInDefinition<any, Parts>

const definitions = new WeakMap<object, AnyDefinition>()

/** The declaration behind a function that `defineFeature` made. */
export const definitionOf = (create: object): AnyDefinition => definitions.get(create)!

/** Makes a feature's plugins, for a build or for a dev server. The options are not checked. */
export function createParts(definition: AnyDefinition, kind: 'build' | 'dev', stated: FeatureOptions): Parts {
  const options = stated.platform === 'node' ? { consumer: 'server', ...definition.forNode, ...stated } : stated
  const feature: Feature = {
    name: definition.name,
    options,
    forWorkers: definition.forWorkers ?? true,
    isInPreset: Boolean(definition.config),
    isPerFile: Boolean(definition.isPerFile),
    build: (overrides) => toArray(createParts(definition, 'build', { ...options, ...overrides } as FeatureOptions)),
    dev: (overrides) => toArray(createParts(definition, 'dev', { ...options, ...overrides } as FeatureOptions)),
  }
  const made = (definition[kind] ?? definition.build)(options)
  if (kind === 'build') admitVirtualIds(toArray(made))
  for (const [index, plugin] of toArray(made).entries()) {
    plugin.api = Object.assign(plugin.api ?? {}, index ? {} : definition.offers?.(options), { feature })
  }
  return made
}

/** Makes the function that users call: it checks the options, and its plugins carry their dev adapter. */
export function defineFeature<Options extends object, Built extends Parts>(
  definition: BuiltInDefinition<Options, Built>,
): (options?: Options) => Built {
  const { name, rules, alternatives, config, inVite } = definition

  function create(options = {} as Options): Built {
    assertOptions(`${name}()`, options, rules as OptionRules, alternatives)
    const made = createParts(definition, 'build', options) as Built
    const parts = toArray<Plugin>(made)
    const feature = featureOf(parts[0])!
    // No preset stands behind a feature that is listed alone, so it sets itself up in whatever runs it.
    joinBuilds(parts, feature, Boolean(definition.isSharedByBuilds))
    installGuard(parts)
    if (config && inVite) readyForVite(parts, feature, { config, inVite })
    return made
  }

  definitions.set(create, definition)
  return create
}

/** Has a plugin call `complain` in a build. A dev server resolves a config first, and a bare bundler does not. */
function noticeBuilds(plugin: Plugin, complain: (warn: (message: string) => void) => void): void {
  let hasConfig = false
  plugin.configResolved = wrapHook(plugin.configResolved, (next, config) => {
    if (config.command === 'build') complain((message) => config.logger.warnOnce(message))
    hasConfig = true
    return next(config)
  })
  plugin.buildStart = wrapHook(plugin.buildStart, function (next, input) {
    if (!hasConfig) complain((message) => this.warn({ code: 'DEV_ADAPTER_IN_BUILD', message }))
    return next(input)
  })
}

export interface AdapterTraits {
  /** What the adapter writes runs only with a dev server, so it stops a build. Otherwise a build gets a warning. */
  needsServer?: boolean
}

/** Makes a feature's `…Dev` export, which gives its dev adapter alone and takes the same options. */
export function defineAdapter<Options extends object, Made extends Parts>(
  create: (options?: Options) => Parts,
  { needsServer }: AdapterTraits = {},
): (options?: Options) => Made {
  const definition = definitionOf(create)
  const name = definition.name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())
  return (options = {} as Options) => {
    assertOptions(`${name}Dev()`, options, definition.rules as OptionRules)
    const parts = toArray(createParts(definition, 'dev', options))
    noticeBuilds(parts[0], (warn) => {
      const fault = problem({
        code: 'DEV_ADAPTER_IN_BUILD',
        cause: `${name}Dev() is for the dev server, but it is among the plugins of a build.`,
        remedy: `List ${name}() in its place. The dev server swaps in the adapter by itself.`,
      })
      if (needsServer) throw fault
      warn(fault.message)
    })
    return (parts.length === 1 ? parts[0] : parts) as Made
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
