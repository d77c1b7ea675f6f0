/** Vite's names for our types, and the few of its types that no code here uses. */
import type { MinimalPluginContext, ObjectHook, PluginContextMeta, PluginHooks, ResolveIdHook } from 'rollup'
import type { CssOptions, PreprocessorOptions } from '../../plugins/css/compile-options.ts'
import type { HandlerOf } from '../../shared/bundler/hooks.ts'
import type { ResolvedResolveOptions } from '../../shared/resolver/options.ts'
import type * as Own from '../../shared/types/index.ts'
import type { ServerHotChannel } from '../ssr/hot-channel.ts'

export type { default as Connect } from 'connect'
export type { TransformOptions as EsbuildTransformOptions } from 'esbuild'
export type * as HttpProxy from 'http-proxy-3'
export type { Config as PostcssUserConfig } from 'postcss-load-config'
export type * as Rollup from 'rollup'
export type { WebSocket, WebSocket as WebSocketAlias } from 'ws'
// These are optional packages. The comments stay in the declarations, and make the types `any` where one is absent.
/** @ts-ignore */
export type * as Rolldown from 'rolldown'
/** @ts-ignore */
export type { ESTree, ParseResult, ParserOptions, VisitorObject } from 'rolldown/utils'
/** @ts-ignore */
export type * as Terser from 'terser'

export type {
  CssModulesOptions as CSSModulesOptions,
  CssOptions as CSSOptions,
  LightningcssOptions as LightningCSSOptions,
} from '../../plugins/css/compile-options.ts'
export type { PreprocessCSSResult } from '../../plugins/css/standalone.ts'
export type { HtmlAssetSource, HtmlOptions as HTMLOptions } from '../../plugins/html/options.ts'
export type { JsonOptions } from '../../plugins/json/options.ts'
export type { EsbuildOptions as ESBuildOptions, OxcOptions } from '../../plugins/transpile/options.ts'
export type { FilterPattern } from '../../shared/bundler/common-options.ts'
export type { RenderBuiltUrl as RenderBuiltAssetUrl } from '../../shared/files/options.ts'
export type { Alias, AliasOptions, ResolveOptions } from '../../shared/resolver/options.ts'
export type { FetchResult } from '../../shared/types/fetch-module.ts'
export type {
  BuilderOptions,
  BuildOptions as BuildEnvironmentOptions,
  ConnectedPayload,
  CorsOrigin,
  CustomEventMap,
  CustomPayload,
  DepOptimizationOptions,
  DevOptions as DevEnvironmentOptions,
  ErrorPayload,
  FileWatcher as FSWatcher,
  FullReloadPayload,
  HotChannel,
  HotChannelClient,
  HotChannelListener,
  HotPayload,
  HotPayload as HMRPayload,
  HttpOptions as CommonServerOptions,
  IndexHtmlTransformHook,
  IndexHtmlTransformResult,
  InferCustomEventPayload,
  InvalidatePayload,
  LibraryFormat as LibraryFormats,
  LogOptions,
  LogOptions as LogErrorOptions,
  Manifest,
  ManifestChunk,
  ModulePreloadOptions,
  NormalizedHotChannel,
  NormalizedHotChannelClient,
  PluginContainer,
  PrunePayload,
  ResolvedBuildOptions,
  ResolvedBuildOptions as ResolvedBuildEnvironmentOptions,
  ResolvedEnvironmentOptions,
  ResolvedHttpOptions as ResolvedPreviewOptions,
  ResolvedServerOptions,
  ServerOptions,
  SsrFlag as TransformOptions,
  SsrOptions as SSROptions,
  StandaloneResolver as ResolveFn,
  Update,
  UpdatePayload,
  WatchOptions,
  WatchOptions as ServerWatchOptions,
  WebSocketClient,
  WebSocketServer,
  WsOptions,
} from '../../shared/types/index.ts'
export type { LoggerOptions } from '../../shared/utils/logger.ts'
export type { DepOptimizationMetadata, OptimizedDepInfo } from '../dev/deps/index.ts'
export type { FetchModuleOptions } from '../dev/runner-transform/fetch-module.ts'
export type { FetchFunction } from '../runner/types.ts'

type Stated<Options, Name extends keyof Options> = NonNullable<Options[Name]>

export type AppType = Own.ResolvedConfig['appType']
export type ExperimentalOptions = Own.ResolvedConfig['experimental']
export type FileSystemServeOptions = Stated<Own.ServerOptions, 'fs'>
export type SSRTarget = Stated<Own.SsrOptions, 'target'>
export type LogType = Exclude<Own.LogLevel, 'silent'>
export type UserConfigFnObject = (env: Own.ConfigEnv) => Own.UserConfig
export type UserConfigFnPromise = (env: Own.ConfigEnv) => Promise<Own.UserConfig>
export type DepOptimizationConfig = Omit<Own.DepOptimizationOptions, 'entries' | 'force'>
export type SsrDepOptimizationConfig = DepOptimizationConfig
export type TerserOptions = Stated<Own.BuildOptions, 'terserOptions'>
export type RollupCommonJSOptions = Stated<Own.BuildOptions, 'commonjsOptions'>
export type RollupDynamicImportVarsOptions = Stated<Own.BuildOptions, 'dynamicImportVarsOptions'>
export type ResolveModulePreloadDependenciesFn = Stated<Own.ModulePreloadOptions, 'resolveDependencies'>
export type LessPreprocessorOptions = PreprocessorOptions
export type SassPreprocessorOptions = PreprocessorOptions
export type StylusPreprocessorOptions = PreprocessorOptions

export type ResolvedCSSOptions = CssOptions
export type ResolvedDevEnvironmentOptions = Own.ResolvedConfig['dev']
export type ResolvedModulePreloadOptions = Own.ModulePreloadOptions & { polyfill: boolean }
export type ResolvedSSROptions = Own.ResolvedConfig['ssr']
export type ResolvedWorkerOptions = Own.ResolvedConfig['worker']

export type AnymatchFn = (path: string) => boolean
export type AnymatchPattern = string | RegExp | AnymatchFn
export type Matcher = AnymatchPattern | AnymatchPattern[]

export type CLIShortcut<Server = Own.DevServer | Own.PreviewServer> = Own.Shortcut<Server>
export type BindCLIShortcutsOptions<Server = Own.DevServer | Own.PreviewServer> = Own.ShortcutOptions<Server>
export type NormalizedServerHotChannel = Own.NormalizedHotChannel<ServerHotChannel['api']>
export type WebSocketCustomListener<Data> = (data: Data, client: Own.WebSocketClient) => void
export type ResolvedUrl = [url: string, id: string, meta: object | null | undefined]

export type HookHandler<Hook> = Hook extends ObjectHook<infer Handler> ? Handler : Hook
export type MapToFunction<Value> = Value extends Function ? Value : never
export type BuildAppHook = HandlerOf<Own.Plugin['buildApp']>
export type ServerHook = HandlerOf<Own.Plugin['configureServer']>
export type PreviewServerHook = HandlerOf<Own.Plugin['configurePreviewServer']>
export type MinimalPluginContextWithoutEnvironment = MinimalPluginContext
export type ConfigPluginContext = Omit<MinimalPluginContext, 'meta'> & { meta: Omit<PluginContextMeta, 'watchMode'> }
export type PluginHookUtils = Pick<Own.ResolvedConfig, 'getSortedPlugins' | 'getSortedPluginHooks'>
export type ResolverFunction = ResolveIdHook

export interface ResolverObject {
  buildStart?: HandlerOf<PluginHooks['buildStart']>
  resolveId: ResolverFunction
}

/** The options of `createIdResolver`. */
export interface InternalResolveOptions extends ResolvedResolveOptions {
  /** Try a bare specifier as a relative path first. */
  preferRelative?: boolean
  /** Resolve as `require` does. */
  isRequire?: boolean
  /** Also try file names with this prefix, as Sass does with `_`. */
  tryPrefix?: string
  [option: string]: unknown
}

/** What `chunk.viteMetadata` holds. */
export interface ChunkMetadata {
  importedAssets: Set<string>
  importedCss: Set<string>
}

/** What plugins put in a module's `meta.vite`. */
export interface CustomPluginOptionsVite {
  cssScopeTo?: readonly [importerId: string, exportName: string | undefined]
  lang?: string
}

/** What `import.meta.glob` gives for each value of `as`. */
export interface KnownAsTypeMap {
  raw: string
  url: string
  worker: typeof globalThis extends { Worker: { prototype: infer Instance } } ? Instance : object
}
export type KnownQueryTypeMap = { [Name in keyof KnownAsTypeMap as `?${Name}`]: KnownAsTypeMap[Name] }
export type { GlobOptions as GeneralImportGlobOptions, ImportGlob as ImportGlobFunction } from '#client/glob'
export type ImportGlobOptions<Eager extends boolean, As extends string, Query = unknown> = Omit<
  import('#client/glob').GlobOptions,
  'eager' | 'as' | 'query'
> & { eager?: Eager; as?: As; query?: Query }

// Nothing here takes or gives the rest. They let code that names them compile.
export type LegacyOptions = { skipWebSocketTokenCheck?: boolean; inconsistentCjsInterop?: boolean }
export type ModuleRunnerTransformOptions = { json?: { stringify?: boolean } }
export type ExportsData = { hasModuleSyntax: boolean; exports: readonly string[]; jsxLoader?: boolean }
export type SkipInformation = { id: string; importer: string | undefined; plugin: Own.Plugin; called?: boolean }
export type ResolvedDevToolsConfig = Record<string, any>
