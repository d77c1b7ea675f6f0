import { isAbsolute } from 'node:path'
import type { ModuleInfo, PluginContext } from 'rollup'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { loadLexer } from '../../../shared/syntax/parse.ts'
import type { CompiledModule, FileWatcher, TransformResult } from '../../../shared/types/dev-server.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isFile, isInNodeModules, resolvePath } from '../../../shared/utils/paths.ts'
import type { FileGate } from '../../http/file-gate.ts'
import { fileOfFsPath } from '../../http/middlewares/fs-files.ts'
import { FileDigests } from '../cache/digests.ts'
import { TransformCache } from '../cache/index.ts'
import { Container, startRun } from '../container/container.ts'
import type { ModuleRun } from '../container/context.ts'
import { callInParallel } from '../container/hook-list.ts'
import { MapChain } from '../container/source-maps.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { analyse, lex, type Lexed, type Lexer } from '../imports/analyse.ts'
import { render, type RenderOptions } from '../imports/render.ts'
import { unwrapId, withoutMarks } from '../urls.ts'
import { assertMayCompile, assertMayLoad, gateOf } from './access.ts'
import { Activity } from './activity.ts'
import { Lane } from './lanes.ts'
import { notFound, readModule, withLinkedMap } from './read-module.ts'
import { recordFailure, recordSuccess } from './record.ts'

/** The work on one version of a module. `this.load` needs only its first half, and would deadlock on the second. */
export interface Job {
  run: ModuleRun
  lexed: Promise<Lexed>
  compiled?: Promise<CompiledModule>
  hasPassedGate?: boolean
}

export interface CompilerOptions extends RenderOptions {
  watcher?: FileWatcher
  /** Whether `server.fs` limits what is loaded. */
  isGated: boolean
}

/** Takes an environment's modules through load, transform and import analysis, once for each version. */
export class Compiler {
  readonly container: Container
  readonly activity = new Activity()
  readonly #environment: DevEnvironment
  readonly #options: CompilerOptions
  readonly #gate: FileGate
  readonly #root: string
  readonly #watched = new Set<string>()
  readonly #lookAhead = new Lane('guess')
  readonly #digests = new FileDigests()
  #cache?: TransformCache
  #lexer?: Lexer
  #isClosed = false

  constructor(environment: DevEnvironment, options: CompilerOptions) {
    this.#environment = environment
    this.#options = options
    this.#gate = gateOf(environment.getTopLevelConfig())
    this.#root = environment.config.root
    this.container = new Container(environment, {
      loadModule: (request) => this.#loadForPlugin(request),
      watch: (file) => this.#watch(resolvePath(this.#root, file)),
    })
  }

  /** Not in the constructor: plugins may change the list of hooks until the server starts. */
  readonly #openCache = once(async (): Promise<TransformCache> => {
    const cache = new TransformCache(this.container, this.#digests)
    await cache.open()
    return (this.#cache = cache)
  })

  /** Remembers, from one start to the next, the JSON that a pure function makes of the input with this digest. */
  remember<Value>(name: string, digest: string, compute: () => Value): Value {
    return this.#cache ? this.#cache.remember(name, digest, compute) : compute()
  }

  /** Uses the time before the first request. That request reports what fails here. */
  getReady(): void {
    Promise.all([this.#openCache(), loadLexer()]).catch(() => {})
  }

  async #start(): Promise<void> {
    const [lexer] = await Promise.all([loadLexer(), this.container.buildStart()])
    this.#lexer = lexer
  }

  /** What a URL's module is. An unresolved path or `\0` id may still be one that a plugin loads. */
  async resolveUrl(url: string): Promise<{ id: string; meta?: object } | null> {
    const isFsPath = url.startsWith(FS_PREFIX)
    const source = isFsPath ? fileOfFsPath(url) : url
    if (this.#options.isGated && (isFsPath || /^[\\/]{2}/.test(url))) this.#gate.assert(source)
    const resolved = await this.container.resolveId(source, undefined, { isEntry: true })
    if (resolved) return resolved
    return source.startsWith('\0') || isAbsolute(source) ? { id: source } : null
  }

  async transformRequest(rawUrl: string): Promise<TransformResult> {
    const node = this.#environment.moduleGraph.knownAt(rawUrl) ?? (await this.#entryAt(unwrapId(withoutMarks(rawUrl))))
    let compiled = await this.compile(node)
    // The file changed while it was being compiled.
    if (compiled !== node.compiled) compiled = await this.compile(node)
    if (compiled !== node.compiled) return render(node, compiled, this.#options)
    return (node.transformResult ??= render(node, compiled, this.#options))
  }

  async #entryAt(url: string): Promise<GraphNode> {
    if (!this.#lexer) await this.#start()
    const graph = this.#environment.moduleGraph
    const resolved = await this.resolveUrl(url)
    if (!resolved) throw notFound(url)
    const known = graph.getModuleById(resolved.id)
    if (known) return known
    if (this.#options.isGated) assertMayLoad(this.#gate, resolved.id)
    const node = graph.addEntry(resolved.id)
    Object.assign(node.meta, resolved.meta)
    return node
  }

  async compile(node: GraphNode): Promise<CompiledModule> {
    if (!this.#lexer) await this.#start()
    if (this.#options.isGated && !node.job?.hasPassedGate) assertMayCompile(this.#gate, node)
    const job = this.#jobFor(node)
    job.hasPassedGate = true
    return (job.compiled ??= this.#finish(node, job))
  }

  async #loadForPlugin({ id, meta, resolveDependencies }: Parameters<PluginContext['load']>[0]): Promise<ModuleInfo> {
    const node = this.#environment.moduleGraph.ensureEntryFromId(id)
    Object.assign(node.meta, meta)
    const job = this.#jobFor(node)
    job.compiled ??= this.#finish(node, job)
    job.compiled.catch(() => {})
    await (resolveDependencies ? job.compiled : job.lexed)
    return node.info
  }

  #jobFor(node: GraphNode): Job {
    if (node.job) return node.job
    const run = startRun(node.id)
    // The job is on record before any hook runs, in case one of them asks for this module.
    return (node.job = { run, lexed: Promise.resolve().then(() => this.#transform(node, run)) })
  }

  async #transform(node: GraphNode, run: ModuleRun): Promise<Lexed> {
    const fromPlugin = await this.container.load(node.id, run)
    const result = fromPlugin ?? readModule(node.file)
    node.wasOnDisk = fromPlugin == null
    const given = typeof result === 'string' ? { code: result } : result
    const loaded = 'map' in given ? given : withLinkedMap(given.code, node.file, this.#gate)
    if (!this.#isWatched(node.file) && !isInNodeModules(node.file) && isFile(node.file)) this.#watch(node.file)
    const transforming = Object.assign(run, { code: loaded.code, maps: new MapChain(node.file, loaded.code) })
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

  async #finish(node: GraphNode, job: Job): Promise<CompiledModule> {
    const { moduleGraph, depsOptimizer } = this.#environment
    // A pre-bundled dependency may itself be waiting for the rest to be idle.
    const end = depsOptimizer?.isOptimizedDepFile(node.id) ? undefined : this.activity.begin(node.id)
    node.isSelfAccepting ??= node.type === 'css'
    try {
      const { compiled, hot } = await analyse(this.container, moduleGraph, await job.lexed)
      if (job === node.job) {
        recordSuccess(this.#environment, node, compiled, hot, job.run.watchFiles)
        this.#lookAheadFrom(compiled)
      }
      const moduleParsed = this.container.hooks('moduleParsed')
      if (moduleParsed.length) await callInParallel(moduleParsed, node.info)
      return compiled
    } catch (error) {
      if (job === node.job) recordFailure(this.#environment, node, Object(error), job.run.watchFiles)
      throw error
    } finally {
      end?.()
    }
  }

  #lookAheadFrom({ imports }: CompiledModule): void {
    if (!this.#environment.config.dev.preTransformRequests) return
    for (const { syntax, module } of imports) {
      const node = module as GraphNode | undefined
      if (!node || node.job?.compiled || syntax.type === 'dynamic') continue
      // The request that follows fails in the same way, and reports it.
      this.#lookAhead.run(async () => node.job?.compiled || this.compile(node)).catch(() => {})
    }
  }

  /** The root is watched as a whole. */
  #isWatched(file: string): boolean {
    return file.startsWith(`${this.#root}/`) || this.#watched.has(file)
  }

  #watch(file: string): void {
    if (this.#isWatched(file) || this.#isClosed || file.includes('\0')) return
    this.#watched.add(file)
    this.#options.watcher?.add(file)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#lookAhead.close()
    this.activity.release()
    await Promise.all([this.container.close(), this.#cache?.close()])
  }
}
