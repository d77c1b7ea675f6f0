import type {
  MinimalPluginContext,
  ObjectHook,
  Plugin as RollupPlugin,
  PluginContext,
  ResolveIdHook,
  ResolveIdResult,
} from 'rollup'

export type Awaitable<T> = T | Promise<T>

/** A hook that sets up a server. The function that it may return runs after the built-in middlewares are in place. */
export type ServerHook<Server> = ObjectHook<
  (this: MinimalPluginContext, server: Server) => Awaitable<(() => void) | void>
>

/**
 * A Rollup plugin, with the further hooks of Vite's plugin API. The config lists plugins, and their hooks take the config,
 * so each hook is declared in the file of what it takes: `configureServer` in dev-server.ts, for example.
 */
export interface Plugin<Api = any> extends RollupPlugin<Api> {
  /** As in Rollup. `ssr` says whether the environment is a server. */
  resolveId?: ObjectHook<
    (
      this: PluginContext,
      source: string,
      importer: string | undefined,
      options: Parameters<ResolveIdHook>[2] & { ssr?: boolean },
    ) => Awaitable<ResolveIdResult>,
    Pick<Extract<RollupPlugin['resolveId'], { handler: unknown }>, 'filter'>
  >
  /** Run before or after the built-in features. */
  enforce?: 'pre' | 'post'
  /** Call `buildStart` and `buildEnd` for every dev environment, not only for the client. */
  perEnvironmentStartEndDuringDev?: boolean
  /** Call `watchChange` for every dev environment, not only for the client. */
  perEnvironmentWatchChangeDuringDev?: boolean
  /** Use one instance for all environments of a build. */
  sharedDuringBuild?: boolean
}

/** Plugins may be nested, promised or left out with a falsy value. Any object with a name fits, whatever typed it. */
export type PluginOption = Awaitable<Plugin | { name: string } | false | null | undefined | PluginOption[]>
