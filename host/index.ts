import type { InlineConfig } from '../shared/options/config.ts'
import type { ResolvedConfig } from '../shared/types/resolved-config.ts'

export { default, web } from '../plugins/index.ts'

/** Loads the config file, runs the plugins' config hooks and fills in every default. */
export const resolveConfig = async (
  inlineConfig: InlineConfig,
  command: 'build' | 'serve',
  defaultMode?: string,
  defaultNodeEnv?: string,
  isPreview?: boolean,
): Promise<ResolvedConfig> =>
  (await import('./config/resolve-config.ts')).resolveConfig(
    inlineConfig,
    command,
    defaultMode,
    defaultNodeEnv,
    isPreview,
  )

export * from './dev/api.ts'
export * from './preview/api.ts'
