import { defaultNodeEnv, resolveUserConfig, type ResolveRequest } from '../../preset/config/resolve.ts'
import type { ConfigEnv, InlineConfig, ResolvedConfig } from '../../shared/types/index.ts'
import { displayPath } from '../../shared/utils/errors.ts'
import { mergeConfig } from '../../shared/utils/merge-config.ts'
import { loadConfigFromFile, type BuildChoice } from './load-config.ts'

export async function resolveConfig(
  inlineConfig: InlineConfig,
  command: 'build' | 'serve',
  defaultMode = 'development',
  nodeEnv = 'development',
  isPreview = false,
  { only, ...choice }: BuildChoice & Pick<ResolveRequest, 'only'> = {},
): Promise<ResolvedConfig> {
  const wasNodeEnvSet = defaultNodeEnv(nodeEnv)
  const envFor = ({ mode = defaultMode, build }: InlineConfig): ConfigEnv => ({
    command,
    mode,
    isSsrBuild: command === 'build' && Boolean(build?.ssr),
    isPreview,
  })
  const { configFile, root } = inlineConfig
  const configFileLoadedAt = Date.now()
  const loaded =
    configFile === false
      ? null
      : await loadConfigFromFile(envFor(inlineConfig), configFile, root, Boolean(inlineConfig.build?.watch), choice)
  // The builds that are not run would not write their files again.
  if (loaded?.skippedBuilds) loaded.config.build = { emptyOutDir: false, ...loaded.config.build }
  const merged = loaded ? mergeConfig(loaded.config, inlineConfig) : inlineConfig
  const config = await resolveUserConfig(merged, {
    env: envFor(merged),
    wasNodeEnvSet,
    inlineConfig,
    only,
    configFile: loaded?.path,
    configFileDependencies: loaded?.dependencies,
    configFileLoadedAt,
    listedOnly: loaded?.listedOnly,
    isRollupConfig: loaded?.isRollupConfig,
    isScriptBuild: loaded?.isScriptBuild,
  })
  if (loaded?.skippedBuilds && command === 'build' && !only) {
    config.logger.warn(
      `${displayPath(loaded.path)} lists several builds, and only one is run. Run "rollup -c" for all.`,
    )
  }
  return config
}
