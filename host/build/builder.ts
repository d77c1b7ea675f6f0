import { describeBundle, finishedOutput } from '../../plugins/manifest/entries.ts'
import { environmentOf, layOutFeatures, listedPluginsOf } from '../../preset/environments.ts'
import type { BuildEnvironment } from '../../shared/bundler/environment.ts'
import { asPlugin, handlerOf, minimalContext, pluginsWithHook } from '../../shared/bundler/hooks.ts'
import type { BuildResult, Builder, InlineConfig, Plugin, ResolvedConfig } from '../../shared/types/index.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { buildEnvironment, soleEnvironmentName } from './build.ts'

/** Swaps the plugins that are to be shared for their instances in the first config. Namesakes pair up in order. */
function sharePlugins(fresh: Plugin[], first: ResolvedConfig): Plugin[] {
  const unpaired = [...listedPluginsOf(first)]
  return fresh.map((plugin) => {
    const index = unpaired.findIndex(({ name }) => name === plugin.name)
    const [original] = index < 0 ? [plugin] : unpaired.splice(index, 1)
    return first.builder?.sharedPlugins || plugin.sharedDuringBuild ? original : plugin
  })
}

/** Plugins are written for one build at a time, so each environment loads the config for itself unless told otherwise. */
async function createEnvironments(config: ResolvedConfig, isSole: boolean): Promise<Builder['environments']> {
  const environments: Builder['environments'] = {}
  for (const name of isSole ? [soleEnvironmentName(config)] : Object.keys(config.environments)) {
    const own =
      isSole || config.builder?.sharedConfigBuild
        ? config
        : await resolveConfig(config.inlineConfig, 'build', 'production', 'production', false, {
            only: { name, choosePlugins: (fresh) => sharePlugins(fresh, config) },
          })
    environments[name] = environmentOf(own, name) as BuildEnvironment
    await environments[name].init()
  }
  return environments
}

async function buildApp(builder: Builder): Promise<void> {
  const { config, environments } = builder
  const plugins = pluginsWithHook(config.plugins, 'buildApp')
  const runHooks = async (isPost: boolean): Promise<void> => {
    for (const { name, buildApp: hook } of plugins) {
      if (isPost !== (typeof hook === 'object' && hook.order === 'post')) continue
      const context = minimalContext(name, config.logger, Boolean(config.build.watch))
      await asPlugin({ name }, () => handlerOf(hook).call(context, builder))
    }
  }
  await runHooks(false)
  await config.builder?.buildApp?.(builder)
  await runHooks(true)
  if (!Object.values(environments).some(({ isBuilt }) => isBuilt)) {
    for (const environment of Object.values(environments)) await builder.build(environment)
  }
}

/** Keeps the build's manifest on its environment, for the builds that follow it. */
function recordManifest(environment: BuildEnvironment): Plugin {
  const { root, base, build } = environment.config
  return {
    name: 'web:record-manifest',
    buildStart: () => void (environment.manifest = {}),
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        const finished = finishedOutput(this, { root, base }, environment.plugins, output, bundle)
        Object.assign(environment.manifest!, Object.fromEntries(describeBundle(finished, build.integrity)))
      },
    },
  }
}

export async function createBuilder(
  inlineConfig: InlineConfig = {},
  buildsOne: boolean | null = false,
): Promise<Builder> {
  const config = await resolveConfig(inlineConfig, 'build', 'production', 'production')
  const isSole = buildsOne ?? !config.builder
  /** The first environment to write into each folder. No later one may empty it. */
  const owners = new Map<string, BuildEnvironment>()

  async function build(environment: BuildEnvironment): Promise<BuildResult> {
    const { build: options, root, logger } = environment.config
    const folder = resolvePath(root, options.outDir)
    if (options.write && !owners.has(folder)) owners.set(folder, environment)
    if (options.write && owners.get(folder) !== environment) options.emptyOutDir = false
    if (!isSole) logger.info(`Building ${environment.name}.`)
    // A `buildApp` hook may have changed the options since the config was resolved.
    if (isOpenToCallers) layOutFeatures(environment)
    const result = await buildEnvironment(environment.config, isOpenToCallers ? [recordManifest(environment)] : [])
    environment.isBuilt = true
    return result
  }

  // A plain `rollup-web build` shows the builder to nobody, so no options can change and no manifest is read.
  const isOpenToCallers = buildsOne !== null || !isSole || config.plugins.some((plugin) => plugin.buildApp)
  const builder: Builder = {
    config,
    environments: await createEnvironments(config, isSole),
    build,
    buildApp: () => buildApp(builder),
  }
  return builder
}
