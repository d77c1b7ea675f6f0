import type { InputOption, MinimalPluginContext, ObjectHook } from 'rollup'
import type { Consumer } from '../bundler/common-options.ts'
import type { ResolvedResolveOptions } from '../resolver/options.ts'
import type { ResolvedBuildOptions } from './build-options.ts'
import type { DevOptions, InlineConfig, SsrOptions, UserConfig } from './config.ts'
import type { DepOptimizationOptions } from './deps-options.ts'
import type { Logger } from './logger.ts'
import type { Awaitable, Plugin } from './plugin.ts'
import type { ResolvedHttpOptions, ResolvedServerOptions } from './server-options.ts'

type HandlerOf<Hook> = NonNullable<Hook extends { handler: infer Handler } ? Handler : Hook>

export interface ResolvedEnvironmentOptions {
  consumer: Consumer
  input?: InputOption
  define?: Record<string, any>
  resolve: ResolvedResolveOptions
  keepProcessEnv: boolean
  optimizeDeps: DepOptimizationOptions
  dev: Required<Omit<DevOptions, 'createEnvironment'>> & Pick<DevOptions, 'createEnvironment'>
  build: ResolvedBuildOptions
  /** The environment's whole pipeline, in order. When serving, features are there as their dev adapters. */
  plugins: Plugin[]
}

/** Resolves a specifier outside any build, with the config's aliases. */
export type StandaloneResolver = (
  id: string,
  importer?: string,
  aliasOnly?: boolean,
  ssr?: boolean,
) => Promise<string | undefined>

type Replaced = 'plugins' | 'assetsInclude' | 'resolve' | 'dev' | 'build' | 'server' | 'preview' | 'environments'

/** The config with every default in place. Paths are absolute, with forward slashes, apart from `build.outDir`. */
export interface ResolvedConfig
  extends Omit<UserConfig, Replaced>, Pick<ResolvedEnvironmentOptions, 'resolve' | 'dev' | 'build'> {
  root: string
  /** Encoded, with a slash at its end. When serving it is always a path. */
  base: string
  decodedBase: string
  /** The base as it was given. */
  rawBase: string
  /** Empty if there is none. */
  publicDir: string
  cacheDir: string
  envDir: string | false
  command: 'build' | 'serve'
  mode: string
  isProduction: boolean
  isWorker: boolean
  /** @internal It comes from a Rollup config, and not from one in Vite's shape. */
  isRollupConfig: boolean
  /** @internal It is not a Rollup config that lists only other plugins. */
  hasPreset: boolean
  /** @internal It comes from a Rollup config whose own `input` names scripts. */
  isScriptBuild: boolean
  /** What `import.meta.env` holds, apart from `SSR`. */
  env: Record<string, any>
  configFile: string | undefined
  configFileDependencies: string[]
  /** @internal When loading them began. */
  configFileLoadedAt?: number
  inlineConfig: InlineConfig
  /** The client's pipeline and every plugin of the config. Hooks that belong to no environment are called on these. */
  plugins: Plugin[]
  environments: Record<string, ResolvedEnvironmentOptions>
  optimizeDeps: DepOptimizationOptions
  server: ResolvedServerOptions
  preview: ResolvedHttpOptions
  ssr: SsrOptions & { target: 'node' | 'webworker' }
  appType: 'spa' | 'mpa' | 'custom'
  experimental: NonNullable<UserConfig['experimental']>
  logger: Logger
  /** The secret that a browser needs to open the socket. */
  webSocketToken: string
  /** The files that served code imports. They may be read though they lie outside `server.fs.allow`. */
  safeModulePaths: Set<string>
  rawAssetsInclude: (string | RegExp)[]
  assetsInclude(file: string): boolean
  createResolver(options?: Partial<ResolvedResolveOptions> & Record<string, unknown>): StandaloneResolver
  /** The plugins that have a hook, in the order in which it runs. */
  getSortedPlugins<Name extends keyof Plugin>(hook: Name): (Plugin & Required<Pick<Plugin, Name>>)[]
  getSortedPluginHooks<Name extends keyof Plugin>(hook: Name): HandlerOf<Plugin[Name]>[]
}

export type EnvironmentConfig = ResolvedConfig & ResolvedEnvironmentOptions

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Reads the final config. */
    configResolved?: ObjectHook<(this: MinimalPluginContext, config: ResolvedConfig) => Awaitable<void>>
  }
}
