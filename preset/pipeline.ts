import { inheritedFromConfig } from '../plugins/workers/plugins.ts'
import type { FeatureOptions } from '../shared/bundler/common-options.ts'
import { BaseEnvironment, BuildEnvironment } from '../shared/bundler/environment.ts'
import { flattenPlugins } from '../shared/bundler/hooks.ts'
import { inWorkingOrder } from '../shared/bundler/neighbours.ts'
import { featureOf, type Feature } from '../shared/contracts.ts'
import type { FileOptions } from '../shared/files/options.ts'
import type { Environment } from '../shared/types/environment.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import type { ResolvedConfig } from '../shared/types/resolved-config.ts'
import { toArray } from '../shared/utils/objects.ts'
import { forDevServer } from './dev-plugins.ts'
import type { Setup, Slots, Stage } from './stage.ts'
import { assetsStage } from './stages/assets.ts'
import { cssStage } from './stages/css.ts'
import { envStage } from './stages/env.ts'
import { globStage } from './stages/glob.ts'
import { htmlStage, pagesForScripts } from './stages/html.ts'
import { jsonStage } from './stages/json.ts'
import { outputStage } from './stages/output.ts'
import { resolveStage } from './stages/resolve.ts'
import { streamsStage } from './stages/streams.ts'
import { transpileStage } from './stages/transpile.ts'
import { wasmStage } from './stages/wasm.ts'
import { workersStage } from './stages/workers.ts'
import { createBridge } from './vite-plugins/bridge-plugin.ts'
import { chunkMetadataPlugin } from './vite-plugins/chunk-metadata.ts'
import { runConfigResolvedHooks, selectPlugins } from './vite-plugins/config-hooks.ts'
import { pluginsForEnvironment } from './vite-plugins/environment-plugins.ts'

/** Within a slot, plugins run in this order. */
const STAGES: Stage[] = [
  resolveStage,
  htmlStage,
  cssStage,
  transpileStage,
  jsonStage,
  wasmStage,
  workersStage,
  assetsStage,
  envStage,
  globStage,
  streamsStage,
  outputStage,
]

export interface PipelineChoices extends Pick<Setup, 'configLoadedAt'> {
  /** Use only the plugins that the config lists: it is a Rollup config without the preset. */
  listedOnly?: boolean
  /** The output options are not known yet, and may ask for source maps. */
  unknownOutputs?: boolean
  /** The config is resolved once more, to build this environment alone. */
  only?: { name: string; choosePlugins(fresh: Plugin[]): Plugin[] }
}

interface Installed {
  /** The user's plugins, before any environment has chosen among them. */
  listed: Plugin[]
  /** The environment whose features the config's own `plugins` show. */
  main: string
  pipelines: Map<string, { environment: Environment; layOut(): Plugin[] }>
}

const installed = new WeakMap<ResolvedConfig, Installed>()

const plainEnvironment = (config: ResolvedConfig, name: string): Environment =>
  config.command === 'serve' ? new BaseEnvironment(name, config, 'dev') : new BuildEnvironment(name, config)

function createSetup(environment: Environment, listed: Plugin[], choices: PipelineChoices, isWorker: boolean): Setup {
  const { config } = environment
  const { build, command } = config
  const outputs = toArray(build.rollupOptions.output)
  const sourcemap =
    command === 'serve' ||
    Boolean(choices.unknownOutputs || build.sourcemap || outputs.some((output) => output.sourcemap))
  const common = { root: config.root, consumer: config.consumer, sourcemap }
  const library = command === 'build' && build.lib
  const emitsLibraryFiles = library && library.assets === 'emit'
  const files: FileOptions = {
    ...common,
    base: library && config.rawBase === '/' ? './' : config.base,
    publicDir: config.publicDir || false,
    inlineLimit: library ? () => !emitsLibraryFiles : build.assetsInlineLimit,
    library: emitsLibraryFiles,
    svgo: config.svgo,
    emitAssets: build.emitAssets,
    renderBuiltUrl: config.experimental.renderBuiltUrl,
    origin: config.server.origin,
  }
  return {
    environment,
    config,
    common,
    files,
    listed,
    isWorker,
    configLoadedAt: choices.configLoadedAt,
    createWorkerPlugins: (name = environment.name) => workerPipeline(environment.getTopLevelConfig(), name, choices),
  }
}

async function workerPipeline(config: ResolvedConfig, name: string, choices: PipelineChoices): Promise<Plugin[]> {
  const own = await selectPlugins({ plugins: config.worker.plugins?.() }, config)
  await runConfigResolvedHooks({ ...config, isWorker: true, plugins: own })
  const inherited = config.isRollupConfig
    ? inheritedFromConfig(listedPluginsOf(config), Boolean(config.worker.plugins))
    : []
  return (await createPipeline(plainEnvironment(config, name), [...inherited, ...own], choices, true))()
}

/**
 * An instance with `include` takes its files ahead of the preset's, which keeps the rest. The options of any other go
 * on top of the preset's.
 */
function withUsersInstances(plugins: Plugin[], feature: Feature, listed: readonly Plugin[]): Plugin[] {
  const instances = [...new Set(listed.map(featureOf))].filter((own) => own?.name === feature.name)
  if (!instances.length) return plugins
  const stated = instances.map((own) => own!.options)
  const partial = stated.filter(({ include }) => feature.isPerFile && include)
  const general: FeatureOptions = Object.assign({}, ...stated.filter((options) => !partial.includes(options)))
  const taken = partial.flatMap(({ include, exclude }) => (exclude ? [] : toArray(include)))
  const exclude = [...toArray(general.exclude ?? feature.options.exclude), ...taken]
  const made = [
    ...partial.map((options) => feature.build({ ...general, ...options })),
    feature.build({ ...general, ...(taken.length && { exclude }) }),
  ]
  const places = plugins.filter((plugin) => featureOf(plugin) === feature)
  return plugins.flatMap((plugin) => {
    if (!places.includes(plugin)) return plugin
    return made.flatMap((parts) => parts.splice(0, plugin === places.at(-1) ? Infinity : 1))
  })
}

function withPreset(setup: Setup): Plugin[] {
  const { listed } = setup
  const slots = STAGES.map((stage) => stage(setup))
  const slot = (name: keyof Slots): Plugin[] => slots.flatMap((filled) => filled[name] ?? [])
  const builtIn = slots.flatMap((filled) => Object.values(filled).flat())
  // A feature that the user lists too runs in the preset's place.
  const others = listed.filter(
    (plugin) => !builtIn.some((own) => featureOf(own) && featureOf(own)!.name === featureOf(plugin)?.name),
  )
  const enforced = (enforce?: string): Plugin[] => others.filter((plugin) => (plugin.enforce ?? undefined) === enforce)
  const ordered = [
    slot('first'),
    enforced('pre'),
    slot('early'),
    enforced(),
    slot('late'),
    enforced('post'),
    slot('last'),
  ].flat()
  return [...new Set(builtIn.map(featureOf))].reduce(
    (plugins, feature) => (feature ? withUsersInstances(plugins, feature, listed) : plugins),
    ordered,
  )
}

/** Chooses an environment's plugins, and gives the function that puts fresh features around them. */
async function createPipeline(
  environment: Environment,
  plugins: Plugin[],
  choices: PipelineChoices,
  isWorker = false,
): Promise<() => Plugin[]> {
  const listed = await pluginsForEnvironment(plugins, environment)
  return () => layOut(createSetup(environment, listed, choices, isWorker), choices)
}

function layOut(setup: Setup, choices: PipelineChoices): Plugin[] {
  const pipeline = choices.listedOnly ? [...setup.listed, ...pagesForScripts(setup)] : withPreset(setup)
  const plugins =
    setup.config.command === 'serve' ? forDevServer(pipeline, setup) : [chunkMetadataPlugin(), ...pipeline]
  return setup.config.isRollupConfig ? inWorkingOrder(plugins) : plugins
}

/** Fills in the `plugins` of each environment, and adds the client's features to those of the config. */
export async function installPipelines(config: ResolvedConfig, choices: PipelineChoices): Promise<void> {
  const isServing = config.command === 'serve'
  const listed = isServing ? config.plugins.map(createBridge(plainEnvironment(config, 'client'))) : [...config.plugins]
  const pipelines: Installed['pipelines'] = new Map()
  installed.set(config, { listed, pipelines, main: choices.only?.name ?? 'client' })
  for (const name of choices.only ? [choices.only.name] : Object.keys(config.environments)) {
    const { createEnvironment } = config.environments[name].build
    const environment = (!isServing && (await createEnvironment?.(name, config))) || plainEnvironment(config, name)
    pipelines.set(name, { environment, layOut: await createPipeline(environment, listed, choices) })
    layOutFeatures(environment)
    const { rollupOptions } = environment.config.build
    if (rollupOptions.plugins && !isServing)
      rollupOptions.plugins = (await flattenPlugins(rollupOptions.plugins as Plugin[])).map(createBridge(environment))
  }
}

export const listedPluginsOf = (config: ResolvedConfig): readonly Plugin[] => installed.get(config)!.listed

/** What a build's hooks see as `this.environment`. */
export const environmentOf = (config: ResolvedConfig, name: string): Environment =>
  installed.get(config)!.pipelines.get(name)!.environment

/** Gives an environment features that are made from its options as they are now. */
export function layOutFeatures({ name, getTopLevelConfig }: Environment): void {
  const config = getTopLevelConfig()
  const { listed, main, pipelines } = installed.get(config)!
  const plugins = (config.environments[name].plugins = pipelines.get(name)!.layOut())
  if (name !== main) return
  const names = new Set(plugins.map((plugin) => plugin.name))
  config.plugins = [...plugins, ...listed.filter((plugin) => !names.has(plugin.name) && !featureOf(plugin))]
}
