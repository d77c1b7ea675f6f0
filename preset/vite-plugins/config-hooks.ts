import type { MinimalPluginContext } from 'rollup'
import { asPlugin, flattenPlugins, handlerOf, minimalContext, pluginsWithHook } from '../../shared/bundler/hooks.ts'
import type { ConfigEnv, EnvironmentOptions, Plugin, ResolvedConfig, UserConfig } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { mergeConfig } from '../../shared/utils/merge-config.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { notingLookUps } from './late-styles.ts'
import { addVersions, versionsFor } from './versions.ts'

const ENFORCE_RANK = { pre: 0, normal: 1, post: 2 }

const contextFor = (plugin: Plugin, config: UserConfig, env: ConfigEnv): MinimalPluginContext =>
  addVersions(
    minimalContext(plugin.name, createLogger(config.logLevel, config), env.command === 'serve'),
    versionsFor(resolvePath(config.root ?? '.')),
  )

function assertCalled(plugin: Plugin): void {
  if (typeof plugin !== 'function') return
  const name = (plugin as Plugin).name || 'plugin'
  const cause = 'One of the plugins is a function that has not been called.'
  throw problem({ code: 'PLUGIN_NOT_CALLED', cause, remedy: `Write ${name}() in place of ${name}.` })
}

/** The config's plugins that apply to this command, in the order of `enforce`. */
export async function selectPlugins(config: UserConfig, env: ConfigEnv): Promise<Plugin[]> {
  const applies = ({ apply }: Plugin): boolean =>
    !apply || (typeof apply === 'function' ? apply({ ...config, mode: env.mode }, env) : apply === env.command)
  const rank = (plugin: Plugin): number => ENFORCE_RANK[plugin.enforce ?? 'normal']
  const listed = await flattenPlugins(config.plugins)
  listed.forEach(assertCalled)
  const verdicts = await Promise.all(listed.map((plugin) => asPlugin(plugin, () => Boolean(applies(plugin)))))
  return listed.filter((_, index) => verdicts[index]).sort((a, b) => rank(a) - rank(b))
}

export async function runConfigHooks(config: UserConfig, plugins: Plugin[], env: ConfigEnv): Promise<UserConfig> {
  for (const plugin of pluginsWithHook(plugins, 'config')) {
    const changes = await asPlugin(plugin, () =>
      handlerOf(plugin.config).call(contextFor(plugin, config, env), config, env),
    )
    if (changes && changes !== config) config = mergeConfig(config, changes)
  }
  return config
}

export async function runConfigEnvironmentHooks(
  environments: Record<string, EnvironmentOptions>,
  plugins: Plugin[],
  env: ConfigEnv,
  config: UserConfig,
): Promise<void> {
  for (const plugin of pluginsWithHook(plugins, 'configEnvironment')) {
    for (const [name, options] of Object.entries(environments)) {
      const isSsrTargetWebworker = name === 'ssr' && config.ssr?.target === 'webworker'
      const changes = await asPlugin(plugin, () =>
        handlerOf(plugin.configEnvironment).call(contextFor(plugin, config, env), name, options, {
          ...env,
          isSsrTargetWebworker,
        }),
      )
      if (changes && changes !== options) environments[name] = mergeConfig(options, changes)
    }
  }
}

export async function runConfigResolvedHooks(config: ResolvedConfig, plugins = config.plugins): Promise<void> {
  const versions = versionsFor(config.root)
  await Promise.all(
    pluginsWithHook(plugins, 'configResolved').map((plugin) => {
      const context = addVersions(minimalContext(plugin.name, config.logger, config.command === 'serve'), versions)
      return asPlugin(plugin, () => notingLookUps(plugin, () => handlerOf(plugin.configResolved).call(context, config)))
    }),
  )
}
