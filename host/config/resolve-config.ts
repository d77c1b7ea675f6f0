import { defaultNodeEnv, resolveUserConfig } from '../../plugins/preset/config/resolve.ts'
import type { ConfigEnv, InlineConfig } from '../../shared/options/config.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'

export async function resolveConfig(
  inlineConfig: InlineConfig,
  command: 'build' | 'serve',
  defaultMode = 'development',
  nodeEnv = 'development',
  isPreview = false,
): Promise<ResolvedConfig> {
  const wasNodeEnvSet = defaultNodeEnv(nodeEnv)
  const isSsrBuild = command === 'build' && Boolean(inlineConfig.build?.ssr)
  const env: ConfigEnv = { command, mode: inlineConfig.mode ?? defaultMode, isSsrBuild, isPreview }
  return resolveUserConfig(inlineConfig, { env, wasNodeEnvSet, inlineConfig })
}
