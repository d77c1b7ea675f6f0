/** Lays out an environment's plugins in one pass: the features that the config asks for, around the user's plugins. */
import { scriptInputsOf } from '../plugins/html/built-files.ts'
import { html } from '../plugins/html/index.ts'
import type { FeatureOptions } from '../shared/bundler/common-options.ts'
import type { Setup } from '../shared/bundler/config-mapping.ts'
import { inWorkingOrder } from '../shared/bundler/neighbours.ts'
import { featureOf, isOffered, type OrderTraits, type Slot } from '../shared/contracts.ts'
import { createParts, definitionOf, recreateFeatures, type AnyDefinition } from '../shared/feature.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import { toArray } from '../shared/utils/objects.ts'
import { devOptions, withRollupBuiltIns } from './dev-plugins.ts'
import { FEATURES } from './features.ts'
import { chunkMetadataPlugin } from './vite-plugins/chunk-metadata.ts'
import { finishOutputPlugin } from './vite-plugins/finish-output.ts'
import { addedStylesPlugin } from './vite-plugins/late-styles.ts'

/** A feature from another package may have the name of one of ours. */
const presetNameOf = (plugin: Plugin): string => (featureOf(plugin)?.isInPreset ? featureOf(plugin)!.name : '')

/**
 * The options of each instance of a feature. The user may list the feature too. An instance with `include` then takes
 * its files ahead of the preset's, which keeps the rest. The options of any other go on top of the preset's.
 */
function instancesOf(definition: AnyDefinition, setup: Setup): FeatureOptions[] {
  const mapped = (!setup.isWorker || definition.forWorkers !== false) && definition.config!.options(setup)
  if (!mapped) return []
  const listed = new Set(setup.listed.filter((plugin) => presetNameOf(plugin) === definition.name).map(featureOf))
  const stated: FeatureOptions[] = [...listed].map((feature) => feature!.options)
  const partial = stated.filter(({ include }) => definition.isPerFile && include)
  const general: FeatureOptions = Object.assign({}, mapped, ...stated.filter((options) => !partial.includes(options)))
  const taken = partial.flatMap(({ include, exclude }) => (exclude ? [] : toArray(include)))
  return [
    ...partial.map((options) => ({ ...general, ...options })),
    taken.length ? { ...general, exclude: [...toArray(general.exclude), ...taken] } : general,
  ]
}

/** The preset's plugins by slot, and the names of the features that they are. */
function presetFeatures(setup: Setup): { slots: Record<Slot, Plugin[]>; names: Set<string> } {
  const slots: Record<Slot, Plugin[]> = { first: [], early: [], late: [], last: [] }
  const names = new Set<string>()
  for (const definition of FEATURES.map(definitionOf)) {
    for (const options of instancesOf(definition, setup)) {
      const parts =
        setup.config.command === 'serve'
          ? createParts(definition, 'dev', devOptions(options, setup))
          : createParts(definition, 'build', options)
      for (const part of toArray(parts)) slots[(part.api as OrderTraits).slot ?? definition.slot ?? 'early'].push(part)
      names.add(definition.name)
    }
  }
  return { slots, names }
}

/** The user's plugins as the host runs them: a dev server gets the adapters of the features among them. */
const asHosted = (plugins: Plugin[], setup: Setup): Plugin[] =>
  setup.config.command === 'serve'
    ? recreateFeatures(plugins, (feature) => feature.dev(devOptions(feature.options, setup)))
    : plugins

function withPreset(setup: Setup): Plugin[] {
  const { slots, names } = presetFeatures(setup)
  const others = setup.listed.filter((plugin) => !names.has(presetNameOf(plugin)))
  const enforced = (enforce?: string): Plugin[] =>
    asHosted(
      others.filter((plugin) => (plugin.enforce ?? undefined) === enforce),
      setup,
    )
  const isBridged = setup.config.command === 'build' && others.some((plugin) => !featureOf(plugin))
  const bridge = isBridged ? [addedStylesPlugin(), finishOutputPlugin(setup)] : []
  return [
    slots.first,
    enforced('pre'),
    slots.early,
    enforced(),
    slots.late,
    enforced('post'),
    bridge,
    slots.last,
  ].flat()
}

/** The dev server needs a page to show scripts in, so a config of script inputs gets `html()` without listing it. */
function withoutPreset(setup: Setup): Plugin[] {
  const { config, listed } = setup
  const showsScripts = config.command === 'serve' && config.consumer === 'client' && scriptInputsOf(config).length > 0
  return asHosted([...listed, ...(showsScripts && !isOffered(listed, 'handlesPages') ? html() : [])], setup)
}

export function layOutPipeline(setup: Setup): Plugin[] {
  const { command, hasPreset, isRollupConfig } = setup.config
  const laidOut = hasPreset ? withPreset(setup) : withoutPreset(setup)
  const plugins = command === 'serve' ? withRollupBuiltIns(laidOut, setup) : [chunkMetadataPlugin(), ...laidOut]
  return isRollupConfig ? inWorkingOrder(plugins) : plugins
}
