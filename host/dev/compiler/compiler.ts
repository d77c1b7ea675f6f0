import { isAbsolute, posix } from 'node:path'
import type { ModuleInfo, PluginContext } from 'rollup'
import { FileDigests } from '../../../shared/cache/digests.ts'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { loadLexer } from '../../../shared/syntax/lexer.ts'
import type { CompiledModule, DevEnvironment, TransformResult } from '../../../shared/types/dev-server.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isFile, isInNodeModules, resolvePath } from '../../../shared/utils/paths.ts'
import type { FileGate } from '../../http/file-gate.ts'
import { fileOfFsPath } from '../../http/middlewares/fs-files.ts'
import { TransformCache } from '../cache/index.ts'
import { Container } from '../container/container.ts'
import { callInParallel } from '../container/hook-list.ts'
import { createModuleState, type ModuleState } from '../container/module-state.ts'
import { MapChain } from '../container/source-maps.ts'
import type { Graph } from '../graph/graph.ts'
import type { Compilation, GraphNode } from '../graph/node.ts'
import { analyse } from '../imports/analyse.ts'
import { lex, type Lexed, type Lexer } from '../imports/lex.ts'
import { render, type RenderOptions } from '../imports/render.ts'
import { unwrapId, withoutImportParameters } from '../urls.ts'
import { isWatchedWithRoot, watchPath, type ServerWatcher } from '../watcher.ts'
import { addedToPages, assertMayCompile, assertMayLoad, assertMayResolve, assertSupplied, gateOf } from './access.ts'
import { CompileQueue } from './compile-queue.ts'
import { PendingModules } from './pending-modules.ts'
import { notFound, readModule, withLinkedMap } from './read-module.ts'
import { filesBlamedBy, recordFailure, recordSuccess } from './record.ts'

export interface CompilerOptions extends RenderOptions {
  graph: Graph
  watcher?: ServerWatcher
  /** Whether `server.fs` limits what is loaded. */
  isGated: boolean
  isPreBundled(id: string): boolean
  /** Called with the modules that have lost their last importer. */
  onOrphans(modules: GraphNode[]): void
}

/** Takes an environment's modules through load, transform and import analysis, once for each version. */
export class Compiler {
  readonly container: Container
  readonly pending = new PendingModules()
  readonly #graph: Graph
  readonly #config: DevEnvironment['config']
  readonly #options: CompilerOptions
  readonly #gate: FileGate
  readonly #addedToPages: ReadonlySet<string>
  readonly #watched = new Set<string>()
  readonly #detours = new Map<string, string>()
  readonly #lookAhead = new CompileQueue('speculative')
  readonly #digests = new FileDigests()
  #cache?: TransformCache
  #lexer?: Lexer
  #isClosed = false

  /** The `environment` is what plugins get as `this.environment`. */
  constructor(environment: DevEnvironment, options: CompilerOptions) {
    this.#graph = options.graph
    this.#config = environment.config
    this.#options = options
    this.#gate = gateOf(environment.getTopLevelConfig())
    this.#addedToPages = addedToPages(environment.getTopLevelConfig())
    this.container = new Container(environment, {
      loadModule: (request) => this.#loadForPlugin(request),
      setModuleOptions: (id, given) => this.#graph.ensureEntryFromId(id).takeOptions(given),
      watch: (file) => this.#watch(resolvePath(this.#config.root, file)),
    })
  }

  /** Not in the constructor: plugins may change the list of hooks until the server starts. */
  readonly #openCache = once(async (): Promise<TransformCache> => {
    const cache = new TransformCache(this.container, this.#digests)
    await cache.open()
    return (this.#cache = cache)
  })

  /** See `TransformCache.remember`. */
  remember<Value>(name: string, digest: string, compute: () => Value): Value {
    return this.#cache ? this.#cache.remember(name, digest, compute) : compute()
  }

  /** Loads the cache and the lexer while no request has come yet. If that fails, the first request reports it. */
  preload(): void {
    Promise.all([this.#openCache(), loadLexer()]).catch(() => {})
  }

  async #start(): Promise<void> {
    const [lexer] = await Promise.all([loadLexer(), this.container.buildStart()])
    this.#lexer = lexer
  }

  /**
   * Resolves a URL to a module's id. A path or `\0` id that no plugin resolves is kept, as a `load` hook may know it.
   */
  async resolveUrl(url: string): Promise<{ id: string; meta?: object } | null> {
    const isFsPath = url.startsWith(FS_PREFIX)
    const source = isFsPath ? fileOfFsPath(url) : url
    if (this.#options.isGated && isFsPath) this.#gate.assert(source)
    if (this.#options.isGated) assertMayResolve(this.#gate, source)
    const resolved = await this.container.resolveId(source, undefined, { isEntry: true })
    if (resolved) return resolved
    return source.startsWith('\0') || isAbsolute(source) ? { id: source } : null
  }

  async transformRequest(rawUrl: string): Promise<TransformResult> {
    const node = this.#graph.knownAt(rawUrl) ?? (await this.#entryAt(unwrapId(withoutImportParameters(rawUrl))))
    let compiled = await this.compile(node)
    // The file changed while it was being compiled.
    if (compiled !== node.compiled) compiled = await this.compile(node)
    if (compiled !== node.compiled) return render(node, compiled, this.#options)
    return (node.transformResult ??= render(node, compiled, this.#options))
  }

  async #entryAt(url: string): Promise<GraphNode> {
    if (!this.#lexer) await this.#start()
    const resolved = await this.resolveUrl(url)
    if (!resolved) throw notFound(url)
    this.#noteDetour(url, resolved.id)
    const known = this.#graph.getModuleById(resolved.id)
    if (known) return known
    const isAddedToPage = this.#options.isGated && this.#addedToPages.has(url)
    if (this.#options.isGated) assertMayLoad(isAddedToPage ? this.#gate.denyingOnly() : this.#gate, resolved.id)
    const node = this.#graph.addEntry(resolved.id)
    node.isAddedToPage = isAddedToPage
    Object.assign(node.meta, resolved.meta)
    return node
  }

  /** A page has no importer that could notice when the URL of its script leads elsewhere, as through a link. */
  #noteDetour(url: string, id: string): void {
    if (id !== this.#config.root + url && !url.includes('?') && id.startsWith(this.#config.root))
      this.#detours.set(url, id)
  }

  /** Whether a URL that was requested now leads to another module. It says so once. */
  async hasMovedEntry(): Promise<boolean> {
    let hasMoved = false
    for (const [url, id] of this.#detours) {
      const now = await this.resolveUrl(url).catch(() => null)
      if (now?.id !== id) hasMoved = this.#detours.delete(url)
    }
    return hasMoved
  }

  async compile(node: GraphNode): Promise<CompiledModule> {
    if (!this.#lexer) await this.#start()
    if (this.#options.isGated && !node.compilation?.hasPassedGate) assertMayCompile(this.#gate, node)
    const compilation = this.#compilationOf(node)
    compilation.hasPassedGate = true
    return (compilation.compiled ??= this.#finish(node, compilation))
  }

  async #loadForPlugin({ id, meta, resolveDependencies }: Parameters<PluginContext['load']>[0]): Promise<ModuleInfo> {
    const node = this.#graph.ensureEntryFromId(id)
    Object.assign(node.meta, meta)
    const compilation = this.#compilationOf(node)
    compilation.compiled ??= this.#finish(node, compilation)
    compilation.compiled.catch(() => {})
    await (resolveDependencies ? compilation.compiled : compilation.lexed)
    return node.info
  }

  #compilationOf(node: GraphNode): Compilation {
    if (node.compilation) return node.compilation
    const state = createModuleState(node.id)
    // Set before any hook runs, in case one of them asks for this very module.
    return (node.compilation = { state, lexed: Promise.resolve().then(() => this.#transform(node, state)) })
  }

  async #transform(node: GraphNode, state: ModuleState): Promise<Lexed> {
    const fromPlugin = await this.container.load(node.id, state)
    assertSupplied(this.#gate, node, state.loadedBy)
    const result = fromPlugin ?? readModule(node.file)
    node.wasOnDisk = fromPlugin == null
    const given = typeof result === 'string' ? { code: result } : result
    const loaded = 'map' in given ? given : withLinkedMap(given.code, node.file, this.#gate)
    if (!this.#isWatched(node.file) && isFile(node.file)) {
      this.#watch(node.file)
      // A new file beside it may take over one of its imports.
      if (!isInNodeModules(node.file)) this.#options.watcher?.poll?.(posix.dirname(node.file))
    }
    const transforming = Object.assign(state, { code: loaded.code, maps: new MapChain(node.file, loaded.code) })
    transforming.maps.add(loaded)
    await (this.#cache ?? (await this.#openCache())).transform(transforming)
    const lexed =
      node.type === 'css'
        ? { ...transforming, imports: [], exports: [] }
        : lex(this.#lexer ?? (await loadLexer()), transforming)
    node.code = lexed.code
    node.exportNames = lexed.exports.map((entry) => (entry.type === 'reexport-all' ? '*' : entry.name))
    return lexed
  }

  async #finish(node: GraphNode, compilation: Compilation): Promise<CompiledModule> {
    // A pre-bundled dependency does not count as pending: its bundle may be waiting for the server to be idle.
    const end = this.#options.isPreBundled(node.id) ? undefined : this.pending.begin(node.id)
    node.isSelfAccepting ??= node.type === 'css'
    try {
      const { compiled, hot } = await analyse(this.container, this.#graph, await compilation.lexed, compilation.state)
      if (compilation === node.compilation) {
        const orphans = recordSuccess(this.#graph, node, compiled, hot, compilation.state.watchFiles)
        if (orphans.length) this.#options.onOrphans(orphans)
        this.#admitAssets(node)
        this.#lookAheadFrom(compiled)
      }
      const moduleParsed = this.container.hooks('moduleParsed')
      if (moduleParsed.length) await callInParallel(moduleParsed, node.info)
      return compiled
    } catch (error) {
      if (compilation === node.compilation) {
        const blamed = filesBlamedBy(Object(error)).filter((file) => file !== node.file)
        for (const file of blamed) this.container.addWatchFile(file)
        recordFailure(this.#graph, node, Object(error), [...compilation.state.watchFiles, ...blamed])
      }
      throw error
    } finally {
      end?.()
    }
  }

  /** The page may fetch a file that a module depends on, such as an image that a stylesheet names. */
  #admitAssets({ transformDependencies }: GraphNode): void {
    if (!this.#options.isForBrowser) return
    for (const { type, file } of transformDependencies) if (type === 'asset') this.#gate.admit(file)
  }

  #lookAheadFrom({ imports }: CompiledModule): void {
    if (!this.#config.dev.preTransformRequests) return
    for (const { syntax, module } of imports) {
      const node = module as GraphNode | undefined
      if (!node || node.compilation?.compiled || syntax.type === 'dynamic') continue
      // The request that follows fails in the same way, and reports it.
      this.#lookAhead.add(async () => node.compilation?.compiled || this.compile(node)).catch(() => {})
    }
  }

  #isWatched(file: string): boolean {
    return isWatchedWithRoot(file, this.#config.root) || this.#watched.has(file)
  }

  #watch(file: string): void {
    if (this.#isWatched(file) || this.#isClosed || file.includes('\0')) return
    this.#watched.add(file)
    watchPath(this.#options.watcher, file)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#lookAhead.close()
    this.pending.release()
    await Promise.all([this.container.close(), this.#cache?.close()])
  }
}
