import type { EvaluatedModuleNode, EvaluatedModules } from './evaluated-modules.ts'
import type { ModuleDefinition, Namespace } from './linker/definition.ts'
import { isUnlinked, ModuleRecord, NativeRecord, type AnyRecord } from './linker/record.ts'
import { rewriteStack } from './stack-traces.ts'
import type {
  FetchFunction,
  InlinedFetchResult,
  ModuleEvaluator,
  ModuleRunnerContext,
  ModuleRunnerImportMeta,
} from './types.ts'

export interface LoaderOptions {
  modules: EvaluatedModules
  evaluator: ModuleEvaluator
  fetchModule: FetchFunction
  createMeta(result: InlinedFetchResult): Promise<ModuleRunnerImportMeta>
  importFrom(specifier: string, importer: EvaluatedModuleNode): Promise<Namespace>
}

export interface Loaded {
  node: EvaluatedModuleNode
  record: AnyRecord
}

/** Fetches modules and what they import, until the linker has all it needs. */
export class Loader {
  readonly #options: LoaderOptions

  constructor(options: LoaderOptions) {
    this.#options = options
  }

  /** Returns the module, followed by those below it that have not run. */
  async load(url: string, importer?: EvaluatedModuleNode): Promise<Loaded[]> {
    const found = new Map<AnyRecord, Loaded>()
    const fetches = new Map<string, Promise<Loaded>>()

    const visit = async (specifier: string, parent?: EvaluatedModuleNode): Promise<AnyRecord> => {
      // Only a URL means the same to every importer.
      const key = specifier.startsWith('/') ? specifier : `${parent?.id}\n${specifier}`
      if (!fetches.has(key)) fetches.set(key, this.#fetch(specifier, parent))
      const { node, record } = await fetches.get(key)!
      if (parent) {
        parent.imports.add(node.id)
        node.importers.add(parent.id)
      }
      if (found.has(record)) return record
      found.set(record, { node, record })
      if (isUnlinked(record)) {
        const dependencies = await Promise.all(
          (record.definition.requests ?? []).map((request) => visit(request, node)),
        )
        // Another import may have linked it meanwhile.
        if (isUnlinked(record)) record.dependencies = dependencies
      }
      return record
    }
    await visit(url, importer)
    return [...found.values()]
  }

  async #fetch(url: string, importer: EvaluatedModuleNode | undefined): Promise<Loaded> {
    const { modules, evaluator, fetchModule } = this.#options
    const known = url.startsWith('/') || !importer ? modules.getModuleByUrl(url) : undefined
    const version = known?.meta && 'version' in known.meta ? known.meta.version : undefined
    const result = await fetchModule(url, importer?.file, {
      cached: version !== undefined,
      version,
      startOffset: evaluator.startOffset,
    })
    if ('cache' in result) {
      // The cache was cleared while the request was under way.
      if (!known?.instance || modules.getModuleById(known.id) !== known) return this.#fetch(url, importer)
      return { node: known, record: await known.instance }
    }
    if ('externalize' in result) {
      const id = result.externalize
      const node = modules.ensureModule(id, url)
      node.meta = { ...result, id, url }
      node.record ??= new NativeRecord(id, () => evaluator.runExternalModule(id))
      return { node, record: node.record }
    }
    const node = modules.ensureModule(result.id, url, result.file ?? undefined)
    if (node.meta && isOutdated(node.meta as InlinedFetchResult, result)) modules.invalidateModule(node)
    node.meta ??= result
    return { node, record: await (node.instance ??= this.#define(node, result)) }
  }

  async #define(node: EvaluatedModuleNode, result: InlinedFetchResult): Promise<AnyRecord> {
    const { evaluator, createMeta, importFrom, modules } = this.#options
    const meta = await createMeta(result)
    const importModule = async (specifier: unknown): Promise<Namespace> => importFrom(`${specifier}`, node)
    const exports: { definition?: ModuleDefinition; placeOf?(request: number): string } = {}
    const frameOf = (request: number): string => rewriteStack(`    at ${exports.placeOf?.(request)}`, modules)
    const context: ModuleRunnerContext = {
      __vite_ssr_exports__: exports,
      __vite_ssr_import_meta__: meta,
      __vite_ssr_import__: importModule,
      __vite_ssr_dynamic_import__: importModule,
      __vite_ssr_exportAll__: (all) => void Object.assign(exports, all),
      __vite_ssr_exportName__: (name, get) => void Object.defineProperty(exports, name, { get, enumerable: true }),
    }
    await evaluator.runInlinedModule(context, result.code, node)
    // An evaluator that mocks a module fills in its exports, in place of running the code.
    const record = exports.definition?.body
      ? new ModuleRecord(result.url, exports.definition, { meta, import: importModule, frameOf })
      : new NativeRecord(result.url, async () => exports)
    if (node.meta === result) node.record = record
    return record
  }
}

const isOutdated = (held: InlinedFetchResult, fetched: InlinedFetchResult): boolean =>
  fetched.version === undefined ? fetched.invalidate : fetched.version !== held.version
