import type { RollupOptions, RollupOptionsFunction } from 'rollup'
import type { PreprocessCSSResult } from '../../plugins/css/standalone.ts'
import type { Awaitable, ConfigEnv, InlineConfig, ResolvedConfig, UserConfig } from '../../shared/types/index.ts'

export type UserConfigFn = (env: ConfigEnv) => Awaitable<UserConfig>
export type UserConfigExport = Awaitable<UserConfig> | UserConfigFn

/** Gives a config, in Vite's shape or in Rollup's, its types, and returns it as it is. */
export function defineConfig(config: UserConfig): UserConfig
export function defineConfig(config: Promise<UserConfig>): Promise<UserConfig>
export function defineConfig(config: (env: ConfigEnv) => UserConfig): (env: ConfigEnv) => UserConfig
export function defineConfig(config: UserConfigFn): UserConfigFn
export function defineConfig(config: UserConfigExport): UserConfigExport
export function defineConfig(config: RollupOptions): RollupOptions
export function defineConfig(config: RollupOptions[]): RollupOptions[]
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
