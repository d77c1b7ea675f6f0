import type { MinimalPluginContext, ObjectHook, Plugin as RollupPlugin, PluginContext } from 'rollup'
import type { Builder } from './builder.ts'
import type { ConfigEnv, EnvironmentOptions, UserConfig } from './config.ts'
import type {
  DevEnvironment,
  DevServer,
  EnvironmentModuleNode,
  HmrContext,
  HotUpdateOptions,
  ModuleNode,
} from './dev-server.ts'
import type { Environment } from './environment.ts'
import type { IndexHtmlTransform } from './html.ts'
import type { PreviewServer } from './preview-server.ts'
import type { ResolvedConfig } from './resolved-config.ts'

export type Awaitable<T> = T | Promise<T>

/** A hook that sets up a server. The function that it may return runs after the built-in middlewares are in place. */
type ServerHook<Server> = ObjectHook<(this: MinimalPluginContext, server: Server) => Awaitable<(() => void) | void>>

/** A Rollup plugin, with the further hooks of Vite's plugin API. */
export interface Plugin<Api = any> extends RollupPlugin<Api> {
  /** Run before or after the built-in features. */
  enforce?: 'pre' | 'post'
  /** Use the plugin only when serving or only when building. */
  apply?: 'serve' | 'build' | ((config: UserConfig, env: ConfigEnv) => boolean)
  /** Whether an environment uses the plugin, or the plugins that it uses in its place. */
  applyToEnvironment?: (environment: Environment) => Awaitable<boolean | PluginOption>
  /** Call `buildStart` and `buildEnd` for every dev environment, not only for the client. */
  perEnvironmentStartEndDuringDev?: boolean
  /** Call `watchChange` for every dev environment, not only for the client. */
  perEnvironmentWatchChangeDuringDev?: boolean
  /** Use one instance for all environments of a build. */
  sharedDuringBuild?: boolean
  /** Changes the config before it is resolved. */
  config?: ObjectHook<
    (
      this: MinimalPluginContext,
      config: UserConfig,
      env: ConfigEnv,
    ) => Awaitable<Omit<UserConfig, 'plugins'> | null | void>
  >
  /** Changes one environment's options before they are resolved. */
  configEnvironment?: ObjectHook<
    (
      this: MinimalPluginContext,
      name: string,
      options: EnvironmentOptions,
      env: ConfigEnv & { isSsrTargetWebworker?: boolean },
    ) => Awaitable<EnvironmentOptions | null | void>
  >
  /** Reads the final config. */
  configResolved?: ObjectHook<(this: MinimalPluginContext, config: ResolvedConfig) => Awaitable<void>>
  /** Builds environments, or works on what they have built. With `order: 'post'` it runs after `builder.buildApp`. */
  buildApp?: ObjectHook<(this: MinimalPluginContext, builder: Builder) => Awaitable<void>>
  configureServer?: ServerHook<DevServer>
  configurePreviewServer?: ServerHook<PreviewServer>
  /** Changes a page, or adds elements to it. */
  transformIndexHtml?: IndexHtmlTransform
  /** Chooses the modules that a changed file updates, in each environment. */
  hotUpdate?: ObjectHook<
    (
      this: MinimalPluginContext & { environment: DevEnvironment },
      options: HotUpdateOptions,
    ) => Awaitable<EnvironmentModuleNode[] | void>
  >
  /** The older form of `hotUpdate`, called once for the client and the server together. */
  handleHotUpdate?: ObjectHook<(this: MinimalPluginContext, context: HmrContext) => Awaitable<ModuleNode[] | void>>
}

/** Plugins may be nested, promised or left out with a falsy value. Any object with a name fits, whatever typed it. */
export type PluginOption = Awaitable<Plugin | { name: string } | false | null | undefined | PluginOption[]>

/** The environment of a hook's `this` in a dev server. */
export const devEnvironmentOf = (context: MinimalPluginContext | PluginContext): DevEnvironment =>
  (context as unknown as { environment: DevEnvironment }).environment
