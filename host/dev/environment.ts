import { BaseEnvironment } from '../../shared/bundler/environment.ts'
import type {
  CompiledModule,
  DepsOptimizer,
  DevEnvironment as DevEnvironmentApi,
  DevEnvironmentContext,
  DevServer,
  EnvironmentModuleNode,
  FileWatcher,
  TransformResult,
} from '../../shared/types/dev-server.ts'
import type { HotChannel, NormalizedHotChannel } from '../../shared/types/hot.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { logError } from '../http/error-payload.ts'
import type { FetchFunctionOptions, FetchResult } from '../runner/types.ts'
import type { Compiler } from './compiler/compiler.ts'
import type { Container } from './container/container.ts'
import { Graph } from './graph/graph.ts'
import type { GraphNode } from './graph/node.ts'
import { normalizeChannel, type InvokeHandlers } from './hot/channel.ts'
import { createInvalidateListener, pruneOrphans, updateModules } from './hot/update.ts'

type Parts = typeof import('./environment-parts.ts')

let parts: Parts | undefined

const notReady = (name: string): Error =>
  problem({
    code: 'ENVIRONMENT_NOT_READY',
    cause: `The environment "${name}" is not set up yet.`,
    remedy: 'Await its init() first.',
  })

/** For synchronous code. The parts are loaded once any environment's `init()` has run. */
export function environmentParts(name: string): Parts {
  if (parts) return parts
  throw notReady(name)
}

const loadFetchModule = once(() => import('./runner-transform/fetch-module.ts'))

/** Answers a module runner: the code of the module at `url`, or what the runner is to import by itself. */
export const fetchModule: Awaited<ReturnType<typeof loadFetchModule>>['fetchModule'] = async (...request) =>
  (await loadFetchModule()).fetchModule(...request)

/** One place where code runs, with its own plugins, module graph, dependency bundle and hot channel. */
export class DevEnvironment extends BaseEnvironment<'dev'> implements DevEnvironmentApi {
  readonly moduleGraph: Graph
  readonly hot: NormalizedHotChannel
  /** Whether a browser imports the modules, and not a module runner. */
  readonly isForBrowser: boolean
  readonly takesUpdates: boolean
  depsOptimizer?: DepsOptimizer
  readonly #isGated: boolean
  readonly #context: DevEnvironmentContext
  #plugins?: Plugin[]
  #compilerIfReady?: Compiler

  constructor(name: string, config: ResolvedConfig, context: DevEnvironmentContext) {
    super(name, config, 'dev', context.options)
    const transport = context.transport as HotChannel | undefined
    this.isForBrowser = this.config.consumer === 'client' && !this.config.dev.moduleRunnerTransform
    this.takesUpdates = context.hot && config.server.hmr !== false
    this.depsOptimizer = context.depsOptimizer
    this.#context = context
    this.#isGated = transport ? !transport.skipFsCheck : this.config.consumer === 'client'
    this.moduleGraph = new Graph({
      environment: name,
      root: config.root,
      encodesUrls: this.isForBrowser,
      resolveUrl: (url) => this.#compiler.resolveUrl(url),
    })
    const isPageSocket = transport !== undefined && 'clients' in transport
    this.hot = normalizeChannel(transport ?? {}, isPageSocket ? undefined : this.invokeHandlers())
    this.hot.on('vite:invalidate', createInvalidateListener(this))
  }

  /** What a module runner may call through the hot channel. */
  protected invokeHandlers(): InvokeHandlers {
    return { fetchModule: (url, importer, options) => this.fetchModule(url, importer, options) }
  }

  /** What a module runner needs to run the module at `url`. */
  fetchModule(url: string, importer?: string, options?: FetchFunctionOptions): Promise<FetchResult> {
    return fetchModule(this, url, importer, { ...this.#context.remoteRunner, ...options })
  }

  get #compiler(): Compiler {
    if (this.#compilerIfReady) return this.#compilerIfReady
    throw notReady(this.name)
  }

  get pluginContainer(): Container {
    return this.#compiler.container
  }

  override get plugins(): readonly Plugin[] {
    return this.#plugins ?? super.plugins
  }

  async init({ watcher }: { watcher?: FileWatcher } = {}): Promise<void> {
    if (this.#compilerIfReady) return
    const { Compiler, createDepsOptimizer, facadesPlugin, fileUrlsPlugin, layOutFeatures } = (parts ??=
      await import('./environment-parts.ts'))
    if (this.#context.options) layOutFeatures(this)
    this.depsOptimizer ??= createDepsOptimizer(this)
    const facades = facadesPlugin(this.moduleGraph, () => this.pluginContainer)
    this.#plugins = [facades, ...this.depsOptimizer.plugins, ...super.plugins, fileUrlsPlugin(this.config)]
    this.#compilerIfReady = new Compiler(this, {
      graph: this.moduleGraph,
      watcher,
      isForBrowser: this.isForBrowser,
      base: this.config.base,
      isGated: this.#isGated,
      isPreBundled: (id) => Boolean(this.depsOptimizer?.isOptimizedDepFile(id)),
      // The same edit may have moved the import to a module that is still being compiled.
      onOrphans: (modules) => void this.waitForRequestsIdle().then(() => pruneOrphans(this, modules)),
    })
    await this.pluginContainer.applyOptionsHooks()
  }

  async listen(server: DevServer): Promise<void> {
    if (this.isForBrowser) this.#compiler.preload()
    await this.hot.listen()
    await this.depsOptimizer?.init()
    if (this.config.dev.warmup.length) void (await import('./warm-up.ts')).warmUp(server, this)
  }

  compileModule(module: EnvironmentModuleNode): Promise<CompiledModule> {
    return this.#compiler.compile(module as GraphNode)
  }

  /** @internal The transform cache, for what is made of a compiled module. */
  remember<Value>(name: string, digest: string, compute: () => Value): Value {
    return this.#compiler.remember(name, digest, compute)
  }

  /** @internal */
  hasMovedEntry(): Promise<boolean> {
    return this.#compiler.hasMovedEntry()
  }

  transformRequest(url: string): Promise<TransformResult> {
    return this.#compiler.transformRequest(url)
  }

  async warmupRequest(url: string): Promise<void> {
    await this.transformRequest(url).catch((error) => logError(this.logger, error))
  }

  async reloadModule(module: EnvironmentModuleNode): Promise<void> {
    if (this.takesUpdates) updateModules(this, module.file!, new Set([module as GraphNode]))
    else this.moduleGraph.invalidateModule(module as GraphNode)
  }

  waitForRequestsIdle(ignoredId?: string): Promise<void> {
    return this.#compiler.pending.idle(ignoredId)
  }

  async close(): Promise<void> {
    await Promise.all([this.#compilerIfReady?.close(), this.depsOptimizer?.close(), this.hot.close()])
  }
}
