import type { EventEmitter } from 'node:events'
import type { Server as ConnectServer } from 'connect'
import type {
  CustomPluginOptions,
  InputOptions,
  LoadResult,
  MinimalPluginContext,
  ModuleInfo,
  ObjectHook,
  PluginContext,
  ResolvedId,
  SourceMapInput,
} from 'rollup'
import type { EnvironmentOptions } from './config.ts'
import type { Environment } from './environment.ts'
import type { FetchFunctionOptions, FetchResult } from './fetch-module.ts'
import type { HotChannel, NormalizedHotChannel, WebSocketServer } from './hot.ts'
import type {
  CompiledModule,
  EnvironmentModuleGraph,
  EnvironmentModuleNode,
  ModuleGraph,
  ModuleNode,
  TransformResult,
} from './module-graph.ts'
import type { Awaitable, Plugin, ServerHook } from './plugin.ts'
import type { ResolvedConfig } from './resolved-config.ts'
import type { HttpServer, ResolvedServerUrls, ShortcutOptions } from './server-options.ts'

export type * from './module-graph.ts'

export type FileEvent = 'create' | 'update' | 'delete'

export interface ResolveIdOptions {
  attributes?: Record<string, string>
  custom?: CustomPluginOptions
  isEntry?: boolean
  /** Plugins that are not asked. */
  skip?: Set<Plugin>
  /** The import was found by the dependency scan. Hooks are told so. */
  scan?: boolean
}

/** Runs an environment's plugins on one module at a time. */
export interface EnvironmentPluginContainer {
  readonly options: InputOptions
  buildStart(): Promise<void>
  resolveId(source: string, importer?: string, options?: ResolveIdOptions): Promise<ResolvedId | null>
  /** What the `load` hooks give. It does not read the disk. */
  load(id: string): Promise<LoadResult>
  /** What the `transform` hooks give. Import URLs are not rewritten. */
  transform(code: string, id: string, options?: { inMap?: SourceMapInput }): Promise<TransformResult>
  getModuleInfo(id: string): ModuleInfo | null
  watchChange(id: string, change: { event: FileEvent }): Promise<void>
  close(): Promise<void>
}

/** The containers of `client` and `ssr` as one, where a flag chooses between them. */
export interface PluginContainer extends EnvironmentPluginContainer {
  resolveId(source: string, importer?: string, options?: ResolveIdOptions & SsrFlag): Promise<ResolvedId | null>
  load(id: string, options?: SsrFlag): Promise<LoadResult>
  transform(code: string, id: string, options?: { inMap?: SourceMapInput } & SsrFlag): Promise<TransformResult>
}

export interface SsrFlag {
  ssr?: boolean
}

/** What an environment needs of its dependency pre-bundler. */
export interface DepsOptimizer {
  /** They run ahead of the environment's own plugins. */
  readonly plugins: Plugin[]
  init(): Promise<void>
  close(): Promise<void>
  isOptimizedDepFile(id: string): boolean
  isOptimizedDepUrl(url: string): boolean
  /** Warns if a URL asks for a file beside a bundle, where a package looks for what lay beside its source. */
  warnIfBesideBundle?(url: string): void
  /** Whether a change of this file outdates a bundle. */
  isMadeFrom?(file: string): boolean
  /** Whether a module is a bundle that has the constants of `define` in it already. */
  hasDefined?(id: string): boolean
}

/** Emits `add`, `change`, `unlink`, `addDir` and `unlinkDir` with a path, and `all` with the event's name and the path. */
export interface FileWatcher extends EventEmitter {
  add(paths: string | readonly string[]): this
  unwatch(paths: string | readonly string[]): this
  /** The names in each watched folder. */
  getWatched(): Record<string, string[]>
  close(): Promise<void>
}

export interface DevEnvironmentContext {
  /** Whether changed files lead to hot updates. */
  hot: boolean
  transport?: HotChannel | WebSocketServer
  /** Options that are merged over the environment's. */
  options?: EnvironmentOptions
  /** With `inlineSourceMap: false`, runners get code without its source map. */
  remoteRunner?: { inlineSourceMap?: boolean }
  depsOptimizer?: DepsOptimizer
}

export interface DevEnvironment extends Environment {
  readonly mode: 'dev'
  readonly moduleGraph: EnvironmentModuleGraph
  readonly pluginContainer: EnvironmentPluginContainer
  readonly depsOptimizer?: DepsOptimizer
  readonly hot: NormalizedHotChannel
  /** Sets up the plugins. The server calls it once. */
  init(options?: { watcher?: FileWatcher; previousInstance?: DevEnvironment }): Promise<void>
  /** Starts the hot channel, the dependency optimizer and the warm-up. The server calls it once. */
  listen(server: DevServer): Promise<void>
  /** The plugins' output for a module, with its imports resolved. It is kept until the module is invalidated. */
  compileModule(module: EnvironmentModuleNode): Promise<CompiledModule>
  /** The module at a URL (decoded, without the base), ready to run. */
  transformRequest(url: string): Promise<TransformResult | null>
  /** What a module runner needs to run the module at `url`. */
  fetchModule(url: string, importer?: string, options?: FetchFunctionOptions): Promise<FetchResult>
  /** Compiles a module ahead of its use. Failures are logged, not thrown. */
  warmupRequest(url: string): Promise<void>
  /** Sends the hot update that a change of the module's file would. */
  reloadModule(module: EnvironmentModuleNode): Promise<void>
  /** Waits until the modules that were asked for, and their static imports, are compiled. A hook passes its own id. */
  waitForRequestsIdle(ignoredId?: string): Promise<void>
  close(): Promise<void>
}

/** What a server that renders pages calls. */
export interface SsrMethods {
  /** Runs a module of `ssr` in this process. It runs again when it, or anything that it imports, has changed. */
  ssrLoadModule(url: string, options?: { fixStacktrace?: boolean }): Promise<Record<string, any>>
  /** Points an error's stack trace at the source. A second call changes nothing more. */
  ssrFixStacktrace(error: Error): void
  ssrRewriteStacktrace(stack: string): string
  /** Turns an ES module into the body of an async function that has the `__vite_ssr_…__` variables. */
  ssrTransform(
    code: string,
    inMap: TransformResult['map'],
    url: string,
    originalCode?: string,
  ): Promise<TransformResult>
  /**
   * The `<style>` elements for the CSS that these modules import, for the head of a rendered page. Unless `lazy` is
   * `false`, that includes what `import()` has loaded so far. The default `environment` is `ssr`.
   */
  ssrStyles(urls: string | string[], options?: { environment?: string; lazy?: boolean }): Promise<string>
}

export interface DevServer extends SsrMethods {
  config: ResolvedConfig
  /** The connect app. Plugins add to it in `configureServer`, and another server can mount it. */
  middlewares: ConnectServer
  /** `null` in middleware mode. */
  httpServer: HttpServer | null
  watcher: FileWatcher
  ws: WebSocketServer
  /** The client environment's hot channel. */
  hot: NormalizedHotChannel
  environments: Record<'client' | 'ssr' | (string & {}), DevEnvironment>
  /** The graphs of `client` and `ssr` as one. */
  moduleGraph: ModuleGraph
  pluginContainer: PluginContainer
  /** `null` until the server listens, and in middleware mode. */
  resolvedUrls: ResolvedServerUrls | null
  transformRequest(url: string, options?: SsrFlag): Promise<TransformResult | null>
  warmupRequest(url: string, options?: SsrFlag): Promise<void>
  /** Runs the `transformIndexHtml` hooks on a page. */
  transformIndexHtml(url: string, html: string, originalUrl?: string): Promise<string>
  reloadModule(module: ModuleNode): Promise<void>
  waitForRequestsIdle(ignoredId?: string): Promise<void>
  listen(port?: number, isRestart?: boolean): Promise<DevServer>
  printUrls(): void
  openBrowser(): void
  /** Reads shortcuts from the terminal until the server closes. */
  bindCLIShortcuts(options?: ShortcutOptions<DevServer>): void
  /** Loads the config again and starts over. This object stays valid. If the config fails, the old server runs on. */
  restart(forceOptimize?: boolean): Promise<void>
  close(): Promise<void>
}

export interface HotUpdateOptions {
  type: FileEvent
  file: string
  timestamp: number
  /** The modules that the file affects, as the hooks before this one left them. */
  modules: EnvironmentModuleNode[]
  /** The file's text. It waits for an editor that has emptied the file and not yet written it. */
  read: () => string | Promise<string>
  server: DevServer
}

export interface HmrContext extends Omit<HotUpdateOptions, 'type' | 'modules'> {
  modules: ModuleNode[]
}

/** The environment of a hook's `this` in a dev server. */
export const devEnvironmentOf = (context: MinimalPluginContext | PluginContext): DevEnvironment =>
  (context as unknown as { environment: DevEnvironment }).environment

declare module './config.ts' {
  interface DevOptions {
    /** Makes the environment, for code that runs somewhere else than in this process. */
    createEnvironment?: (
      name: string,
      config: ResolvedConfig,
      context: { ws: WebSocketServer },
    ) => Awaitable<DevEnvironment>
  }
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Runs when the server is down, for a restart or for good. */
    closeServer?: ObjectHook<(this: MinimalPluginContext, context: { reason: 'restart' | 'close' }) => Awaitable<void>>
    configureServer?: ServerHook<DevServer>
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
}
