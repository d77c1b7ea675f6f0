import { isAbsolute } from 'node:path'
import type { ModuleInfo, PluginContext, RollupError } from 'rollup'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import { pathOf } from '../../../shared/ids.ts'
import { once } from '../../../shared/lazy.ts'
import { isInNodeModules, resolvePath } from '../../../shared/paths.ts'
import { loadLexer } from '../../../shared/syntax.ts'
import type { CompiledModule, FileWatcher, TransformResult } from '../../../shared/types/dev-server.ts'
import type { FileGate } from '../../http/file-gate.ts'
import { fileOfFsPath } from '../../http/middlewares/fs-files.ts'
import { Container, startRun } from '../container/container.ts'
import type { ModuleRun } from '../container/context.ts'
import { callInParallel } from '../container/hook-list.ts'
import { MapChain } from '../container/source-maps.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { pruneOrphans } from '../hot/prune.ts'
import { analyse, lex, type Lexed, type Lexer } from '../imports/analyse.ts'
import type { HotCalls } from '../imports/hot-calls.ts'
import { render, type RenderOptions } from '../imports/render.ts'
import { unwrapId, withoutMarks } from '../urls.ts'
import { assertMayCompile, assertMayLoad, gateOf } from './access.ts'
import { Activity } from './activity.ts'
import { createLookAhead } from './look-ahead.ts'
import { NOT_FOUND, notFound, readModule } from './read-module.ts'

/** The work on one revision of a module. `this.load` needs only its first half, and would deadlock on the second. */
interface Job {
  revision: number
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

/** Takes an environment's modules through load, transform and import analysis, once for each revision. */
export class Compiler {
  readonly container: Container
  readonly activity = new Activity()
  readonly #environment: DevEnvironment
  readonly #options: CompilerOptions
  readonly #gate: FileGate
  readonly #root: string
  readonly #jobs = new WeakMap<GraphNode, Job>()
  readonly #watched = new Set<string>()
  readonly lookAhead = createLookAhead(async (node) => this.#isClosed || this.compile(node))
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

  #start = once(async (): Promise<void> => {
    const [lexer] = await Promise.all([loadLexer(), this.container.buildStart()])
    this.#lexer = lexer
  })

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
    await this.#start()
    const graph = this.#environment.moduleGraph
    const resolved = await this.resolveUrl(url)
    if (!resolved) throw notFound(url)
    const known = graph.getModuleById(resolved.id)
    if (known) return known
    if (this.#options.isGated) assertMayLoad(this.#gate, resolved.id)
    const node = graph.ensureEntryFromId(resolved.id)
    Object.assign(node.meta, resolved.meta)
    node.isEntry = true
    return node
  }

  async compile(node: GraphNode): Promise<CompiledModule> {
    if (!this.#lexer) await this.#start()
    if (this.#options.isGated && !this.#currentJob(node)?.hasPassedGate) assertMayCompile(this.#gate, node)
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

  #currentJob(node: GraphNode): Job | undefined {
    const job = this.#jobs.get(node)
    return job?.revision === node.revision ? job : undefined
  }

  #jobFor(node: GraphNode): Job {
    let job = this.#currentJob(node)
    if (job) return job
    const run = startRun(node.id)
    // The job is on record before any hook runs, in case one of them asks for this module.
    job = { revision: node.revision, run, lexed: Promise.resolve().then(() => this.#transform(node, run)) }
    this.#jobs.set(node, job)
    return job
  }

  async #transform(node: GraphNode, run: ModuleRun): Promise<Lexed> {
    const result = (await this.container.load(node.id, run)) ?? readModule(node.file, this.#gate)
    const loaded = typeof result === 'string' ? { code: result } : result
    if (!isInNodeModules(node.file)) this.#watch(node.file)
    const transforming = Object.assign(run, { code: loaded.code, maps: new MapChain(node.file, loaded.code) })
    transforming.maps.add(loaded)
    await this.container.transformRun(transforming)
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
      if (job.revision === node.revision) this.#record(node, compiled, hot, job.run)
      const moduleParsed = this.container.hooks('moduleParsed')
      if (moduleParsed.length) await callInParallel(moduleParsed, node.info)
      return compiled
    } catch (error) {
      if (job.revision === node.revision) this.#recordFailure(node, error as RollupError, job.run)
      throw error
    } finally {
      end?.()
    }
  }

  #record(node: GraphNode, compiled: CompiledModule, hot: HotCalls, run: ModuleRun): void {
    const { moduleGraph, config } = this.#environment
    const { acceptsSelf, acceptedExports } = hot
    node.compiled = compiled
    node.transformResult = null
    node.ingredients = this.#nodesOf(run.watchFiles, node)
    node.acceptedHmrDeps = new Set(compiled.accepted.map(({ module }) => module as GraphNode))
    node.acceptedHmrExports = acceptedExports
    const acceptsEveryExport = acceptedExports !== null && node.exportNames!.every((name) => acceptedExports.has(name))
    node.isSelfAccepting = node.type === 'css' || acceptsSelf || acceptsEveryExport
    moduleGraph.failed.delete(node)

    const imported = new Set(node.ingredients)
    const looksAhead = config.dev.preTransformRequests
    for (const { syntax, module } of compiled.imports) {
      if (!module) continue
      imported.add(module as GraphNode)
      if (looksAhead && syntax.type !== 'dynamic' && !module.compiled) this.lookAhead(module as GraphNode)
    }
    const orphans = moduleGraph.setImports(node, imported)
    if (orphans.length) void this.activity.idle().then(() => pruneOrphans(this.#environment, orphans))
  }

  /** The module keeps its edges, and gains those to the files that the fix may be made in. */
  #recordFailure(node: GraphNode, error: RollupError, run: ModuleRun): void {
    const graph = this.#environment.moduleGraph
    this.#jobs.delete(node)
    node.compiled = node.transformResult = null
    if (error.code === NOT_FOUND && !node.importers.size && !node.importedModules.size) return graph.remove(node)
    graph.failed.add(node)
    const culprits = [error.loc?.file, error.id, ...(error.watchFiles ?? [])].filter((id) => typeof id === 'string')
    const files = [...run.watchFiles, ...culprits.map(pathOf).filter(isAbsolute)]
    for (const file of files) this.container.addWatchFile(file)
    const ingredients = this.#nodesOf(files, node)
    node.ingredients = new Set([...node.ingredients, ...ingredients])
    graph.setImports(node, new Set([...node.importedModules, ...ingredients]))
  }

  #nodesOf(watchFiles: Iterable<string>, owner: GraphNode): Set<GraphNode> {
    const graph = this.#environment.moduleGraph
    const nodes = new Set<GraphNode>()
    for (const name of watchFiles) {
      const virtual = isAbsolute(name) ? undefined : graph.getModuleById(name)
      const file = resolvePath(this.#root, pathOf(name))
      if (virtual) nodes.add(virtual)
      else if (file !== owner.file && !file.includes('\0')) nodes.add(graph.createFileOnlyEntry(file))
      // The page may fetch it, as with an image that a stylesheet names.
      if (this.#options.isForBrowser && !virtual && !file.includes('\0')) this.#gate.admit(file)
    }
    return nodes
  }

  /** The root is watched as a whole. */
  #watch(file: string): void {
    if (file.startsWith(`${this.#root}/`) || this.#watched.has(file) || this.#isClosed) return
    this.#watched.add(file)
    if (isAbsolute(file) && !file.includes('\0') && !file.startsWith('/@')) this.#options.watcher?.add(file)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.activity.release()
    await this.container.close()
  }
}
