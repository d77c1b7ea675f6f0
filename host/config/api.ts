import type { RollupOptions, RollupOptionsFunction } from 'rollup'
import type { PreprocessCSSResult } from '../../plugins/css/standalone.ts'
import type { Awaitable, ConfigEnv, InlineConfig, ResolvedConfig, UserConfig } from '../../shared/types/index.ts'

export type UserConfigFn = (env: ConfigEnv) => Awaitable<UserConfig>
export type UserConfigExport = Awaitable<UserConfig> | UserConfigFn

/** What Rollup's CLI gives a config that is a function. The names of a config's own flags start with `config`. */
interface RollupFlags {
  watch?: boolean
  [flag: `config${string}`]: any
}

// TypeScript types a callback's parameters by the first overload that could fit, so `output` is looked for first.
/** Gives a config, in Vite's shape or in Rollup's, its types, and returns it as it is. */
export function defineConfig(config: RollupOptions & Required<Pick<RollupOptions, 'output'>>): RollupOptions
export function defineConfig(config: UserConfig): UserConfig
export function defineConfig(config: Promise<UserConfig>): Promise<UserConfig>
export function defineConfig<Config extends Awaitable<UserConfig | RollupOptions | RollupOptions[]>>(
  config: (env: ConfigEnv & RollupFlags) => Config,
): (env: ConfigEnv) => Config extends UserConfig ? UserConfig : Config
export function defineConfig(config: UserConfigFn): UserConfigFn
export function defineConfig(config: UserConfigExport): UserConfigExport
export function defineConfig(config: RollupOptions): RollupOptions
export function defineConfig(config: RollupOptions[]): RollupOptions[]
export function defineConfig<Config extends Awaitable<RollupOptions | RollupOptions[]>>(config: Config): Config
export function defineConfig(config: RollupOptionsFunction): RollupOptionsFunction
export function defineConfig(config: unknown): unknown {
  return config
}

/** Loads the config file, runs the plugins' config hooks and fills in every default. */
export const resolveConfig = async (
  inlineConfig: InlineConfig,
  command: 'build' | 'serve',
  defaultMode?: string,
  defaultNodeEnv?: string,
  isPreview?: boolean,
): Promise<ResolvedConfig> =>
  (await import('./resolve-config.ts')).resolveConfig(inlineConfig, command, defaultMode, defaultNodeEnv, isPreview)

/** Compiles a stylesheet as the config says, for plugins that handle the styles of components themselves. */
export async function preprocessCSS(
  code: string,
  filename: string,
  config: ResolvedConfig,
): Promise<PreprocessCSSResult> {
  return (await import('../../plugins/css/standalone.ts')).preprocessCSS(code, filename, config)
}

/** Loads a Rollup or Vite config as the preset's options. With no `configFile`, it looks in `root`, and may find none. */
export async function loadConfigFromFile(
  env: ConfigEnv,
  configFile?: string,
  root?: string,
): Promise<{ path: string; config: UserConfig; dependencies: string[] } | null> {
  const loaded = await (await import('./load-config.ts')).loadConfigFromFile(env, configFile, root)
  return loaded && { path: loaded.path, config: loaded.config, dependencies: loaded.dependencies }
}
