import { BaseEnvironment } from '../../shared/environment.ts'
import { featureOf, findFeature, recreateFeatures, type Feature } from '../../shared/feature.ts'
import { flattenPlugins } from '../../shared/hooks.ts'
import { toArray } from '../../shared/objects.ts'
import type { FileOptions } from '../../shared/options/files.ts'
import type { Environment } from '../../shared/types/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { createBridge } from '../bridge/bridge-plugin.ts'
import { runConfigResolvedHooks, selectPlugins } from '../bridge/config-hooks.ts'
import { pluginsForEnvironment } from '../bridge/environment-plugins.ts'
import type { Setup, Slots, Stage } from './stage.ts'
import { assetsStage } from './stages/assets.ts'
import { cssStage } from './stages/css.ts'
import { envStage } from './stages/env.ts'
import { globStage } from './stages/glob.ts'
import { htmlStage } from './stages/html.ts'
import { jsonStage } from './stages/json.ts'
import { outputStage } from './stages/output.ts'
import { resolveStage } from './stages/resolve.ts'
import { streamsStage } from './stages/streams.ts'
import { transpileStage } from './stages/transpile.ts'
import { wasmStage } from './stages/wasm.ts'
import { workersStage } from './stages/workers.ts'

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

export interface PipelineChoices {
  /** Use only the plugins that the config lists: it is a Rollup config without the preset. */
  listedOnly?: boolean
  /** The output options are not known yet, and may ask for source maps. */
  unknownOutputs?: boolean
}

const environmentOf = (config: ResolvedConfig, name: string): Environment =>
  new BaseEnvironment(name, config, config.command === 'serve' ? 'dev' : 'build')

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
    createWorkerPlugins: (name = environment.name) => workerPipeline(environment.getTopLevelConfig(), name, choices),
  }
}

async function workerPipeline(config: ResolvedConfig, name: string, choices: PipelineChoices): Promise<Plugin[]> {
  const own = await selectPlugins({ plugins: config.worker.plugins?.() }, config)
  await runConfigResolvedHooks({ ...config, isWorker: true, plugins: own })
  return createPipeline(environmentOf(config, name), own, choices, true)
}

function withPreset(setup: Setup): Plugin[] {
  const { listed } = setup
  const slots = STAGES.map((stage) => stage(setup))
  const slot = (name: keyof Slots): Plugin[] => slots.flatMap((filled) => filled[name] ?? [])
  const builtIn = slots.flatMap((filled) => Object.values(filled).flat())
  // A feature that the user lists too runs once, in the preset's place, with the user's options on top.
  const others = listed.filter((plugin) => !findFeature(builtIn, featureOf(plugin)?.name ?? ''))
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
  return recreateFeatures(ordered, (feature) => {
    const parts = ordered.filter((plugin) => featureOf(plugin) === feature)
    const usersOwn = findFeature(listed, feature.name)
    return usersOwn && usersOwn !== feature ? feature.build(usersOwn.options) : parts
  })
}

async function createPipeline(
  environment: Environment,
  plugins: Plugin[],
  choices: PipelineChoices,
  isWorker = false,
): Promise<Plugin[]> {
  const isServing = environment.config.command === 'serve'
  const listed = await pluginsForEnvironment(plugins, environment)
  const setup = createSetup(environment, listed, choices, isWorker)
  const pipeline = choices.listedOnly ? listed : withPreset(setup)
  if (!isServing) return pipeline
  const { root, consumer, base, origin } = setup.files
  return recreateFeatures(pipeline, (feature: Feature) =>
    feature.dev({ root, ...feature.options, consumer, base, origin }),
  )
}

/** Fills in the `plugins` of each environment, and adds the client's features to those of the config. */
export async function installPipelines(config: ResolvedConfig, choices: PipelineChoices): Promise<void> {
  const listed =
    config.command === 'serve' ? config.plugins.map(createBridge(environmentOf(config, 'client'))) : [...config.plugins]
  for (const [name, options] of Object.entries(config.environments)) {
    const environment = environmentOf(config, name)
    options.plugins = await createPipeline(environment, listed, choices)
    const { rollupOptions } = options.build
    if (rollupOptions.plugins && config.command === 'build') {
      rollupOptions.plugins = (await flattenPlugins(rollupOptions.plugins as Plugin[])).map(createBridge(environment))
    }
  }
  const { plugins: client } = config.environments.client
  const names = new Set(client.map((plugin) => plugin.name))
  config.plugins = [...client, ...listed.filter((plugin) => !names.has(plugin.name) && !featureOf(plugin))]
}
