import type { HotPayload } from '../../shared/types/hot.ts'
import { HotClient } from '../client/hot/client.ts'
import type { HotContext } from '../client/hot/context.ts'
import { Connection } from './connection.ts'
import { EvaluatedModules, type EvaluatedModuleNode } from './evaluated-modules.ts'
import { ESModulesEvaluator } from './evaluator.ts'
import { createDefaultImportMeta } from './import-meta.ts'
import { namespaceOf } from './linker/bindings.ts'
import type { Namespace } from './linker/definition.ts'
import { ModuleRecord } from './linker/record.ts'
import { runModule } from './linker/run.ts'
import { Loader, type Loaded } from './loader.ts'
import { interceptStacks } from './stack-traces.ts'
import type {
  HMRLogger,
  InlinedFetchResult,
  ModuleEvaluator,
  ModuleRunnerImportMeta,
  ModuleRunnerOptions,
} from './types.ts'

const CONSOLE: HMRLogger = {
  debug: (...message) => console.log('[web]', ...message),
  error: (problem) => console.error('[web]', problem),
}
const SILENT: HMRLogger = { debug() {}, error() {} }

/** Runs an environment's modules where it is made: in the server's process, a worker or another runtime. */
export class ModuleRunner {
  options: ModuleRunnerOptions
  evaluator: ModuleEvaluator
  evaluatedModules: EvaluatedModules
  hmrClient?: HotClient
  readonly #connection: Connection
  readonly #loader: Loader
  readonly #logger: HMRLogger
  readonly #restoreStacks: () => void
  /** What `import` was called with. A full reload imports these again. */
  readonly #entries = new Set<string>()
  #closed = false

  constructor(options: ModuleRunnerOptions, evaluator: ModuleEvaluator = new ESModulesEvaluator()) {
    const { transport, hmr = true } = options
    this.options = options
    this.evaluator = evaluator
    this.evaluatedModules = options.evaluatedModules ?? new EvaluatedModules()
    const logger = typeof hmr === 'object' ? hmr.logger : undefined
    this.#logger = logger === false ? SILENT : (logger ?? CONSOLE)
    if (hmr) {
      if (transport?.invoke && !transport.connect) {
        throw new TypeError('Hot updates need a transport with `connect`.\nAdd it, or set `hmr` to false.')
      }
      this.hmrClient = new HotClient({
        transport: { send: (payload) => this.#connection.send(payload) },
        logger: this.#logger,
        importUpdatedModule: ({ acceptedPath }) => this.#import(acceptedPath),
        reload: () => this.#reload(),
      })
    }
    this.#connection = new Connection(transport, (payload) => void this.#receive(payload))
    this.#loader = new Loader({
      modules: this.evaluatedModules,
      evaluator,
      fetchModule: (url, importer, given) =>
        this.#connection.invoke('fetchModule', [url, importer, { ...given, hmr: Boolean(hmr) }]),
      createMeta: (result) => this.#createMeta(result),
      importFrom: (specifier, importer) => this.#import(specifier, importer),
    })
    this.#restoreStacks = interceptStacks(this.evaluatedModules, options.sourcemapInterceptor)
  }

  /** Imports a module by its URL, path or id. If it has changed since the last call, it runs again. */
  import<T = any>(url: string): Promise<T> {
    this.#entries.add(url)
    return this.#import(url) as Promise<T>
  }

  /** Forgets every module and what it has registered for hot updates. */
  clearCache(): void {
    this.evaluatedModules.clear()
    this.hmrClient?.clear()
  }

  /** Clears the cache, disconnects the transport, and leaves stack traces alone again. */
  async close(): Promise<void> {
    if (this.#closed) return
    this.#closed = true
    this.#restoreStacks()
    this.clearCache()
    await this.#connection.close()
  }

  isClosed(): boolean {
    return this.#closed
  }

  async #import(url: string, importer?: EvaluatedModuleNode): Promise<Namespace> {
    if (this.#closed) throw new Error(`The module runner is closed, so it can't import ${url}.`)
    const loaded = await this.#loader.load(url, importer)
    const [{ node, record }] = loaded
    const run = async (): Promise<Namespace> => {
      try {
        if (record instanceof ModuleRecord) await runModule(record)
        else record.namespace ??= await record.load()
        return namespaceOf(record)
      } finally {
        loaded.forEach(recordExports)
      }
    }
    return (node.promise = run())
  }

  async #createMeta({ id, file, hotPath }: InlinedFetchResult): Promise<ModuleRunnerImportMeta> {
    const meta = await (this.options.createImportMeta ?? createDefaultImportMeta)(file ?? id)
    const client = this.hmrClient
    if (!client || !hotPath) return meta
    let context: HotContext | undefined
    // Not before the module runs: a new context drops what the last run registered.
    return Object.defineProperty(meta, 'hot', {
      configurable: true,
      enumerable: true,
      get: () => (context ??= client.createContext(hotPath)),
      set(value: HotContext) {
        context = value
      },
    })
  }

  async #receive(payload: HotPayload): Promise<void> {
    if (!this.hmrClient || this.#closed) return
    await this.hmrClient.handle(payload)
    if (payload.type === 'full-reload') await this.#reload()
    else if (payload.type === 'error') this.#logger.error(payload.err.message)
  }

  async #reload(): Promise<void> {
    if (this.#closed || !this.#entries.size) return
    this.#logger.debug('program reload')
    this.clearCache()
    for (const url of this.#entries) {
      await this.#import(url).catch((error) => this.#closed || this.#logger.error(error))
    }
  }
}

function recordExports({ node, record }: Loaded): void {
  if (node.record !== record || !(record instanceof ModuleRecord ? record.finished : record.namespace)) return
  node.evaluated = true
  node.exports = namespaceOf(record)
}
