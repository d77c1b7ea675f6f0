import type { Logger } from './logger.ts'
import type { Awaitable, Plugin } from './plugin.ts'
import type { EnvironmentConfig, ResolvedConfig } from './resolved-config.ts'

/** One place where code runs: `client`, `ssr` or any other. Hooks see it as `this.environment`. */
export interface Environment {
  readonly name: string
  readonly mode: 'dev' | 'build' | 'scan' | 'unknown'
  /** The config, with this environment's options in place of the top-level ones. */
  readonly config: EnvironmentConfig
  readonly logger: Logger
  readonly plugins: readonly Plugin[]
  getTopLevelConfig(): ResolvedConfig
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Whether an environment uses the plugin, or the plugins that it uses in its place. */
    applyToEnvironment?: (environment: Environment) => Awaitable<boolean | PluginOption>
  }
}
