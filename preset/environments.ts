/** Gives each environment of a resolved config its plugins. */
import { inheritedFromConfig } from '../plugins/workers/plugins.ts'
import { createSetup, type Setup } from '../shared/bundler/config-mapping.ts'
import { BaseEnvironment, BuildEnvironment } from '../shared/bundler/environment.ts'
import { asPlugin, flattenPlugins } from '../shared/bundler/hooks.ts'
import { featureOf } from '../shared/contracts.ts'
import type { Environment, Plugin, ResolvedConfig } from '../shared/types/index.ts'
import { layOutPipeline } from './pipeline.ts'
import { createBridge } from './vite-plugins/bridge-plugin.ts'
import { runConfigResolvedHooks, selectPlugins } from './vite-plugins/config-hooks.ts'
import { withViteTurns } from './vite-plugins/late-styles.ts'
import { legacyWorkerPlugins } from './vite-plugins/legacy-plugin.ts'
import { viewOf } from './vite-plugins/plugin-view.ts'
import { releaseSassProcesses } from './vite-plugins/sass-processes.ts'

export interface PipelineChoices extends Pick<Setup, 'configLoadedAt' | 'hasUnknownOutputs'> {
  /** The config is resolved once more, to build this environment alone. */
  only?: { name: string; choosePlugins(fresh: Plugin[]): Plugin[] }
}

/** What is kept of a config, because a `buildApp` hook or a custom environment may change its options later. */
interface Environments {
  choices: PipelineChoices
  /** The user's plugins, before any environment has chosen among them. */
  listed: Plugin[]
  byName: Map<string, { environment: Environment; chosen: Plugin[] }>
}

const environmentsByConfig = new WeakMap<ResolvedConfig, Environments>()

const plainEnvironment = (config: ResolvedConfig, name: string): Environment =>
  config.command === 'serve' ? new BaseEnvironment(name, config, 'dev') : new BuildEnvironment(name, config)

/** The plugins that an environment uses, as `applyToEnvironment` decides. One that it returns keeps the place. */
async function pluginsForEnvironment(plugins: readonly Plugin[], environment: Environment): Promise<Plugin[]> {
  const bridge = createBridge(environment)
  const chosen: Plugin[] = []
  for (const plugin of plugins) {
    const verdict = plugin.applyToEnvironment
      ? await asPlugin(plugin, () => plugin.applyToEnvironment!(environment))
      : true
    // A server's environments share one bridged plugin, so that its hooks for the whole server run once.
    if (verdict === true) chosen.push(environment.mode === 'dev' ? plugin : bridge(plugin))
    else
      for (const replacement of await flattenPlugins(verdict))
        chosen.push(bridge(viewOf(replacement, { enforce: plugin.enforce })))
  }
  return chosen.some((plugin) => !featureOf(plugin)) ? [...chosen, releaseSassProcesses()] : chosen
}

function pluginsOf(environment: Environment, listed: Plugin[], isWorker: boolean): Plugin[] {
  const config = environment.getTopLevelConfig()
  const { configLoadedAt, hasUnknownOutputs } = environmentsByConfig.get(config)!.choices
  const createWorkerPlugins = (name = environment.name): Promise<Plugin[]> => workerPlugins(config, name)
  const facts = { listed, isWorker, configLoadedAt, hasUnknownOutputs, createWorkerPlugins }
  return layOutPipeline(createSetup(environment.config, facts))
}

async function workerPlugins(config: ResolvedConfig, name: string): Promise<Plugin[]> {
  const own = await selectPlugins({ plugins: config.worker.plugins?.() }, config)
  await runConfigResolvedHooks({ ...config, isWorker: true, plugins: own })
  const inherited = config.isRollupConfig
    ? inheritedFromConfig(listedPluginsOf(config), Boolean(config.worker.plugins))
    : []
  const environment = plainEnvironment(config, name)
  const listed = [...inherited, ...own, ...legacyWorkerPlugins(listedPluginsOf(config))]
  return pluginsOf(environment, await pluginsForEnvironment(listed, environment), true)
}

/** Fills in the `plugins` of each environment, and adds the client's features to those of the config. */
export async function setUpEnvironments(config: ResolvedConfig, choices: PipelineChoices): Promise<void> {
  const isServing = config.command === 'serve'
  const listed = isServing
    ? config.plugins.map(createBridge(plainEnvironment(config, 'client')))
    : withViteTurns(config.plugins)
  const byName: Environments['byName'] = new Map()
  environmentsByConfig.set(config, { choices, listed, byName })
  for (const name of choices.only ? [choices.only.name] : Object.keys(config.environments)) {
    const { createEnvironment } = config.environments[name].build
    const environment = (!isServing && (await createEnvironment?.(name, config))) || plainEnvironment(config, name)
    byName.set(name, { environment, chosen: await pluginsForEnvironment(listed, environment) })
    layOutFeatures(environment)
    const { rollupOptions } = environment.config.build
    if (rollupOptions.plugins && !isServing)
      rollupOptions.plugins = (await flattenPlugins(rollupOptions.plugins as Plugin[])).map(createBridge(environment))
  }
}

export const listedPluginsOf = (config: ResolvedConfig): readonly Plugin[] => environmentsByConfig.get(config)!.listed

/** What a build's hooks see as `this.environment`. */
export const environmentOf = (config: ResolvedConfig, name: string): Environment =>
  environmentsByConfig.get(config)!.byName.get(name)!.environment

/** Gives an environment features that are made from its options as they are now. */
export function layOutFeatures({ name, getTopLevelConfig }: Environment): void {
  const config = getTopLevelConfig()
  const { choices, listed, byName } = environmentsByConfig.get(config)!
  const { environment, chosen } = byName.get(name)!
  const plugins = (config.environments[name].plugins = pluginsOf(environment, chosen, false))
  if (name !== (choices.only?.name ?? 'client')) return
  const names = new Set(plugins.map((plugin) => plugin.name))
  config.plugins = [...plugins, ...listed.filter((plugin) => !names.has(plugin.name) && !featureOf(plugin))]
}
