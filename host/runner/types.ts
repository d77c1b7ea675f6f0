import type { FetchFunctionOptions, FetchResult } from '../../shared/types/fetch-module.ts'
import type { HotPayload } from '../../shared/types/hot.ts'
import type { HotContext } from '../client/hot/context.ts'
import type { EvaluatedModuleNode, EvaluatedModules } from './evaluated-modules.ts'

export type * from '../../shared/types/fetch-module.ts'

export type FetchFunction = (id: string, importer?: string, options?: FetchFunctionOptions) => Promise<FetchResult>

export interface ModuleRunnerTransportHandlers {
  onMessage(data: HotPayload): void
  onDisconnection(): void
}

/** The way to an environment. It needs `invoke`, or `connect` and `send`. Hot updates need `connect`. */
export interface ModuleRunnerTransport {
  connect?(handlers: ModuleRunnerTransportHandlers): Promise<void> | void
  disconnect?(): Promise<void> | void
  send?(data: HotPayload): Promise<void> | void
  invoke?(data: HotPayload): Promise<{ result: any } | { error: any }>
  /** Milliseconds to wait for an answer to `send`, or 0 for no limit. Default: 60,000. */
  timeout?: number
}

export interface ModuleRunnerImportMeta {
  url: string
  env: Record<string, any>
  hot?: HotContext
  dirname: string
  filename: string
  resolve(specifier: string, parent?: string): string
  [key: string]: any
}

/** The variables that an evaluator gives a module's code. The code leaves its definition on the first. */
export interface ModuleRunnerContext {
  __vite_ssr_exports__: Record<string, any>
  __vite_ssr_import__(id: string): Promise<any>
  __vite_ssr_dynamic_import__(id: string, options?: ImportCallOptions): Promise<any>
  __vite_ssr_exportAll__(exports: any): void
  __vite_ssr_exportName__(name: string, getter: () => unknown): void
  __vite_ssr_import_meta__: ModuleRunnerImportMeta
}

export interface ModuleEvaluator {
  /** The lines that it puts above the code. */
  startOffset?: number
  /** Runs `code` as the body of a function that has the context's members as variables. */
  runInlinedModule(context: ModuleRunnerContext, code: string, module: Readonly<EvaluatedModuleNode>): Promise<any>
  /** Imports a module with the platform's own loader. */
  runExternalModule(file: string): Promise<any>
}

export interface HMRLogger {
  error(message: string | Error): void
  debug(...message: unknown[]): void
}

export interface ModuleRunnerHmr {
  /** Where updates are reported, or `false` for nowhere. Default: the console. */
  logger?: false | HMRLogger
}

export interface InterceptorOptions {
  /** The text of a file that the runner did not load, for the source map that is inlined in it. */
  retrieveFile?(path: string): string | null | undefined | false
  /** The source map of a file that the runner did not load. */
  retrieveSourceMap?(path: string): { url: string; map: any } | null
}

export interface ModuleRunnerOptions {
  transport: ModuleRunnerTransport
  /** How stack traces come to point at the source, or `false` to leave them. Default: `'prepareStackTrace'`. */
  sourcemapInterceptor?: false | 'node' | 'prepareStackTrace' | InterceptorOptions
  /** Hot updates, or `false` for none. Default: `true`. */
  hmr?: boolean | ModuleRunnerHmr
  /** Makes `import.meta` for the module at a path. Default: `createDefaultImportMeta`. */
  createImportMeta?(modulePath: string): ModuleRunnerImportMeta | Promise<ModuleRunnerImportMeta>
  /** The cache of modules, to share or inspect it. Default: a new one. */
  evaluatedModules?: EvaluatedModules
}

/** The second argument of `__vite_ssr_import__`, in the code of `ssrTransform`. */
export interface SSRImportMetadata {
  importedNames?: string[]
  isDynamicImport?: boolean
}
