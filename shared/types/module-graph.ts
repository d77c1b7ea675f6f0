import type { DynamicImport, Export, ImportMetaRef, StaticImport } from 'es-module-lexer'
import type { ExistingRawSourceMap, ModuleInfo } from 'rollup'

export interface TransformResult {
  code: string
  /** It is computed when it is first read. */
  map: ExistingRawSourceMap | { mappings: '' } | null
  etag?: string
  ssr?: boolean
  deps?: string[]
  dynamicDeps?: string[]
}

/** An import as it was lexed, and where it leads. A dynamic import of an expression has neither target. */
export interface CompiledImport {
  syntax: StaticImport | DynamicImport
  module?: EnvironmentModuleNode
  /** The specifier to leave to the platform. */
  external?: string
}

/** A string in a call of `import.meta.hot.accept`, quotes included, and the module that it names. */
export interface AcceptedImport {
  start: number
  end: number
  module: EnvironmentModuleNode
}

/** The plugins' output before any URL is written into it. Each way to deliver a module is a rendering of this. */
export interface CompiledModule {
  code: string
  /** The chained source map of `code`, made on the first call. */
  getMap(): ExistingRawSourceMap | null
  imports: CompiledImport[]
  exports: readonly Export[]
  /** Each `import.meta`. */
  metas: ImportMetaRef[]
  /** Whether the code reads `import.meta.hot`. */
  usesHot: boolean
  accepted: AcceptedImport[]
}

interface NodeOf<Node> {
  /** Decoded and without the base: `/src/a b.js`, `/@fs/lib/a.js`, or the id of a virtual module. */
  url: string
  id: string | null
  /** The id without its query. */
  file: string | null
  /** `css` is a stylesheet that a `<link>` asked for. `asset` is a file that other modules only depend on. */
  readonly type: 'js' | 'css' | 'asset'
  readonly info?: ModuleInfo
  readonly meta?: Record<string, any>
  readonly importers: Set<Node>
  readonly importedModules: Set<Node>
  readonly acceptedHmrDeps: Set<Node>
  readonly acceptedHmrExports: Set<string> | null
  /** The names taken from each imported module, by its id. `*` stands for all. */
  readonly importedBindings: Map<string, Set<string>> | null
  /** Not set until the module has been compiled. */
  isSelfAccepting?: boolean
  transformResult: TransformResult | null
  ssrModule: Record<string, any> | null
  ssrError: Error | null
  lastHMRTimestamp: number
  lastInvalidationTimestamp: number
}

export interface EnvironmentModuleNode extends NodeOf<EnvironmentModuleNode> {
  readonly environment: string
  /** The URL as a browser writes it, without the base, `?import` and `?t=`. Hot updates name the module by it. */
  readonly hotPath: string
  /** `null` until the module is compiled, and after it is invalidated. It outlives a change of an import. */
  compiled: CompiledModule | null
}

/** A module of `client`, of `ssr` or of both. */
export interface ModuleNode extends NodeOf<ModuleNode> {
  readonly clientImportedModules: Set<ModuleNode>
  readonly ssrImportedModules: Set<ModuleNode>
  ssrTransformResult: TransformResult | null
}

interface GraphOf<Node> {
  readonly urlToModuleMap: ReadonlyMap<string, Node>
  readonly idToModuleMap: ReadonlyMap<string, Node>
  readonly fileToModulesMap: ReadonlyMap<string, Set<Node>>
  getModuleById(id: string): Node | undefined
  getModulesByFile(file: string): Set<Node> | undefined
  getModuleByEtag(etag: string): Node | undefined
  /** A node for a file that is no module, so that a module can depend on it. */
  createFileOnlyEntry(file: string): Node
  /** Makes the module compile again. Its importers are only written again, with its new URL. */
  invalidateModule(module: Node, seen?: Set<Node>, timestamp?: number, isHmr?: boolean, softInvalidate?: boolean): void
  invalidateAll(): void
  onFileChange(file: string): void
  onFileDelete(file: string): void
}

export type ResolvedUrl = [url: string, id: string, meta: object | null | undefined]

export interface EnvironmentModuleGraph extends GraphOf<EnvironmentModuleNode> {
  readonly environment: string
  getModuleByUrl(url: string): Promise<EnvironmentModuleNode | undefined>
  ensureEntryFromUrl(url: string, setIsSelfAccepting?: boolean): Promise<EnvironmentModuleNode>
  /** The node of a resolved id. */
  ensureEntryFromId(id: string): EnvironmentModuleNode
  resolveUrl(url: string): Promise<ResolvedUrl>
  /** Replaces what a module imports and accepts. It gives the modules that nothing imports any more. */
  updateModuleInfo(
    module: EnvironmentModuleNode,
    importedModules: Set<string | EnvironmentModuleNode>,
    importedBindings: Map<string, Set<string>> | null,
    acceptedModules: Set<string | EnvironmentModuleNode>,
    acceptedExports: Set<string> | null,
    isSelfAccepting: boolean,
  ): Promise<Set<EnvironmentModuleNode> | undefined>
  updateModuleTransformResult(module: EnvironmentModuleNode, result: TransformResult | null): void
}

export interface ModuleGraph extends GraphOf<ModuleNode> {
  getModuleByUrl(url: string, ssr?: boolean): Promise<ModuleNode | undefined>
  ensureEntryFromUrl(url: string, ssr?: boolean, setIsSelfAccepting?: boolean): Promise<ModuleNode>
  resolveUrl(url: string, ssr?: boolean): Promise<ResolvedUrl>
  /** As in an environment's graph. Plugins for Vite 4 and 5 call it here. */
  updateModuleInfo(
    module: ModuleNode,
    importedModules: Set<string | ModuleNode>,
    importedBindings: Map<string, Set<string>> | null,
    acceptedModules: Set<string | ModuleNode>,
    acceptedExports: Set<string> | null,
    isSelfAccepting: boolean,
    ssr?: boolean,
  ): Promise<Set<ModuleNode> | undefined>
  updateModuleTransformResult(module: ModuleNode, result: TransformResult | null, ssr?: boolean): void
}
