import { hasParameter } from '../../../shared/bundler/ids.ts'
import { FS_PREFIX } from '../../../shared/files/dev-url.ts'
import type { EnvironmentModuleGraph, ResolvedUrl, TransformResult } from '../../../shared/types/dev-server.ts'
import { normalizePath } from '../../../shared/utils/paths.ts'
import { joinUrl } from '../../../shared/utils/urls.ts'
import { addressOf, unwrapId, withoutImportParameters, wrapId } from '../urls.ts'
import { GraphNode } from './node.ts'

export interface GraphOptions {
  environment: string
  root: string
  /** Whether a browser fetches the modules, and not a module runner. */
  encodesUrls: boolean
  resolveUrl(url: string): Promise<{ id: string; meta?: object } | null>
}

/**
 * Each new query, as in `import(`./a.js?v=${Date.now()}`)`, makes a module. Past this many, the oldest are forgotten.
 */
const MAX_ENTRIES_WITH_QUERY = 5000

/** The modules of one environment. A module has one node, whichever URLs lead to it. */
export class Graph implements EnvironmentModuleGraph {
  readonly environment: string
  readonly root: string
  readonly urlToModuleMap = new Map<string, GraphNode>()
  readonly idToModuleMap = new Map<string, GraphNode>()
  readonly fileToModulesMap = new Map<string, Set<GraphNode>>()
  /** The modules whose last compilation failed. */
  readonly failed = new Set<GraphNode>()
  readonly #entriesWithQuery = new Set<GraphNode>()
  readonly #options: GraphOptions

  constructor(options: GraphOptions) {
    this.environment = options.environment
    this.root = options.root
    this.#options = options
  }

  getModuleById(id: string): GraphNode | undefined {
    return this.idToModuleMap.get(id) ?? this.idToModuleMap.get(withoutImportParameters(id))
  }

  getModulesByFile(file: string): Set<GraphNode> | undefined {
    return this.fileToModulesMap.get(file)
  }

  getModuleByEtag(etag: string): GraphNode | undefined {
    return [...this.idToModuleMap.values()].find((node) => node.transformResult?.etag === etag)
  }

  /** The node whose canonical URL this is. Unlike `getModuleByUrl`, it asks no plugin. */
  knownAt(url: string): GraphNode | undefined {
    return this.urlToModuleMap.get(url) ?? this.urlToModuleMap.get(unwrapId(withoutImportParameters(url)))
  }

  async getModuleByUrl(url: string): Promise<GraphNode | undefined> {
    return this.knownAt(url) ?? this.idToModuleMap.get((await this.resolveUrl(url))[1])
  }

  async resolveUrl(rawUrl: string): Promise<ResolvedUrl> {
    const url = unwrapId(withoutImportParameters(rawUrl))
    const resolved = await this.#options.resolveUrl(url)
    return resolved ? [addressOf(resolved.id, this.root).url, resolved.id, resolved.meta] : [url, url, null]
  }

  async ensureEntryFromUrl(url: string): Promise<GraphNode> {
    const known = this.knownAt(url)
    if (known) return known
    const [, id, meta] = await this.resolveUrl(url)
    const node = this.ensureEntryFromId(id)
    Object.assign(node.meta, meta)
    return node
  }

  ensureEntryFromId(id: string): GraphNode {
    let node = this.idToModuleMap.get(id)
    if (node) return node
    const { file, url, encodedUrl } = addressOf(id, this.root)
    const type = hasParameter(id.slice(file.length), 'direct') ? 'css' : 'js'
    const hotPath = this.#options.encodesUrls ? encodedUrl : wrapId(url)
    node = this.#add(new GraphNode({ environment: this.environment, id, file, url, hotPath, type }))
    this.idToModuleMap.set(id, node)
    this.urlToModuleMap.set(url, node)
    return node
  }

  /** The node of a module that a request names, though nothing imports it. */
  addEntry(id: string): GraphNode {
    const node = this.ensureEntryFromId(id)
    node.isEntry = true
    if (node.id !== node.file) this.#entriesWithQuery.add(node)
    if (this.#entriesWithQuery.size > MAX_ENTRIES_WITH_QUERY) {
      const [oldest] = this.#entriesWithQuery
      this.#entriesWithQuery.delete(oldest)
      if (!oldest.importers.size) this.remove(oldest)
    }
    return node
  }

  createFileOnlyEntry(rawFile: string): GraphNode {
    const file = normalizePath(rawFile)
    for (const node of this.fileToModulesMap.get(file) ?? []) if (node.type === 'asset') return node
    const url = joinUrl(FS_PREFIX, file)
    return this.#add(new GraphNode({ environment: this.environment, id: file, file, url, hotPath: url, type: 'asset' }))
  }

  #add(node: GraphNode): GraphNode {
    this.fileToModulesMap.set(node.file, (this.fileToModulesMap.get(node.file) ?? new Set<GraphNode>()).add(node))
    return node
  }

  /** Forgets a node that nothing imports. */
  remove(node: GraphNode): void {
    this.setImports(node, new Set())
    this.failed.delete(node)
    this.#entriesWithQuery.delete(node)
    if (this.idToModuleMap.get(node.id) === node) this.idToModuleMap.delete(node.id)
    if (this.urlToModuleMap.get(node.url) === node) this.urlToModuleMap.delete(node.url)
    const siblings = this.fileToModulesMap.get(node.file)
    if (siblings?.delete(node) && !siblings.size) this.fileToModulesMap.delete(node.file)
  }

  /** Replaces a module's edges, and gives the modules that lost their last importer. */
  setImports(node: GraphNode, imported: Set<GraphNode>): GraphNode[] {
    const dropped = [...node.importedModules].filter((before) => !imported.has(before))
    for (const before of dropped) before.importers.delete(node)
    for (const now of imported) now.importers.add(node)
    node.importedModules = imported
    return dropped.filter((before) => !before.importers.size)
  }

  async updateModuleInfo(
    node: GraphNode,
    importedModules: Set<string | GraphNode>,
    _importedBindings: unknown,
    acceptedModules: Set<string | GraphNode>,
    acceptedExports: Set<string> | null,
    isSelfAccepting: boolean,
  ): Promise<Set<GraphNode> | undefined> {
    const toNodes = async (items: Set<string | GraphNode>): Promise<Set<GraphNode>> =>
      new Set(
        await Promise.all([...items].map((item) => (typeof item === 'string' ? this.ensureEntryFromUrl(item) : item))),
      )
    // Noted before any await, because plugins do not wait for this call.
    if (node.compilation) {
      node.compilation.linkedFiles = [...importedModules].flatMap((item) =>
        typeof item !== 'string' && item.type === 'asset' ? item : [],
      )
    }
    const orphans = this.setImports(node, await toNodes(importedModules))
    node.acceptedHmrDeps = await toNodes(acceptedModules)
    node.acceptedHmrExports = acceptedExports
    node.isSelfAccepting = isSelfAccepting
    return orphans.length ? new Set(orphans) : undefined
  }

  updateModuleTransformResult(node: GraphNode, result: TransformResult | null): void {
    if (!result) this.invalidateModule(node)
    node.transformResult = result
  }

  /** Gives a module a new URL, so that a browser runs it again. */
  stamp(node: GraphNode, timestamp: number): void {
    node.lastHMRTimestamp = timestamp
    node.transformResult = null
    for (const importer of node.importers) importer.transformResult = null
  }

  invalidateModule(
    start: GraphNode,
    seen = new Set<GraphNode>(),
    timestamp = Date.now(),
    isHmr = false,
    softInvalidate = false,
  ): void {
    // A list and not recursion: a chain of imports can be longer than the stack.
    const waiting: [GraphNode, isSoft: boolean][] = [[start, softInvalidate]]
    const accepting = new Set<GraphNode>()
    for (const [node, isSoft] of waiting) {
      const becomesHard = !isSoft && (node.compilation !== undefined || node === start)
      if (!isSoft) {
        node.compiled = null
        node.compilation = node.error = undefined
      }
      if (seen.has(node) && !becomesHard) continue
      seen.add(node)
      node.transformResult = node.ssrModule = node.ssrError = null
      if (isHmr) this.stamp(node, timestamp)
      else node.lastInvalidationTimestamp = timestamp
      for (const importer of node.importers) {
        const mustRecompile = node.type === 'asset' || (!isSoft && importer.transformDependencies.has(node))
        if (mustRecompile || !importer.acceptedHmrDeps.has(node)) waiting.push([importer, !mustRecompile])
        else accepting.add(importer)
      }
    }
    for (const node of accepting) {
      node.acceptedChanges++
      for (const importer of node.importers) accepting.add(importer)
    }
  }

  invalidateAll(): void {
    const seen = new Set<GraphNode>()
    for (const node of this.idToModuleMap.values()) this.invalidateModule(node, seen)
  }

  onFileChange(file: string): void {
    const seen = new Set<GraphNode>()
    for (const node of this.getModulesByFile(file) ?? []) this.invalidateModule(node, seen)
  }

  /** The importers must resolve their imports again. */
  onFileDelete(file: string): void {
    const seen = new Set<GraphNode>()
    for (const node of this.getModulesByFile(file) ?? []) {
      for (const affected of [node, ...node.importers]) this.invalidateModule(affected, seen)
    }
  }
}
