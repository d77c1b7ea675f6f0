import type {
  EnvironmentModuleGraph,
  EnvironmentModuleNode,
  ModuleGraph,
  ModuleNode,
  ResolvedUrl,
  TransformResult,
} from '../../../shared/types/dev-server.ts'
import { MixedNode } from './mixed-node.ts'

/** `server.moduleGraph`: the graphs of `client` and `ssr` as one, for plugins that know no environments. */
export class MixedGraph implements ModuleGraph {
  readonly #client: EnvironmentModuleGraph
  readonly #ssr: EnvironmentModuleGraph
  readonly #nodes = new WeakMap<EnvironmentModuleNode, MixedNode>()
  readonly urlToModuleMap = this.#view(
    (graph) => graph.urlToModuleMap,
    ([node]) => this.mix(node),
  )
  readonly idToModuleMap = this.#view(
    (graph) => graph.idToModuleMap,
    ([node]) => this.mix(node),
  )
  readonly fileToModulesMap = this.#view(
    (graph) => graph.fileToModulesMap,
    (sets) => this.mixAll(...sets),
  )

  constructor(client: EnvironmentModuleGraph, ssr: EnvironmentModuleGraph) {
    this.#client = client
    this.#ssr = ssr
  }

  /** The one mixed node of a module, from its node in either graph. */
  mix(node: EnvironmentModuleNode): MixedNode {
    const isClient = node.environment === 'client'
    const twin = node.type === 'asset' ? undefined : this.#graph(isClient).getModuleById(node.id!)
    const mixed = this.#nodes.get(node) ?? (twin && this.#nodes.get(twin)) ?? new MixedNode(this.mixAll)
    this.#nodes.set(node, mixed)
    return Object.assign(mixed, isClient ? { client: node, ssr: twin } : { client: twin, ssr: node })
  }

  readonly mixAll = (...lists: (Iterable<EnvironmentModuleNode> | undefined)[]): Set<ModuleNode> =>
    new Set(lists.flatMap((list) => [...(list ?? [])].map((node) => this.mix(node))))

  #graph(ssr?: boolean): EnvironmentModuleGraph {
    return ssr ? this.#ssr : this.#client
  }

  /** A map that follows both graphs. `get` and `has` are direct, and any other method works on a fresh copy. */
  #view<Own, Mixed>(
    mapOf: (graph: EnvironmentModuleGraph) => ReadonlyMap<string, Own>,
    combine: (values: Own[]) => Mixed,
  ): ReadonlyMap<string, Mixed> {
    const maps = (): ReadonlyMap<string, Own>[] => [mapOf(this.#client), mapOf(this.#ssr)]
    const has = (key: string): boolean => maps().some((map) => map.has(key))
    const get = (key: string): Mixed | undefined =>
      has(key) ? combine(maps().flatMap((map) => (map.has(key) ? [map.get(key)!] : []))) : undefined
    return new Proxy(new Map<string, Mixed>(), {
      get(_target, member) {
        if (member === 'get') return get
        if (member === 'has') return has
        const copy = new Map(maps().flatMap((map) => [...map.keys()].map((key) => [key, get(key)])))
        const value = Reflect.get(copy, member)
        return typeof value === 'function' ? value.bind(copy) : value
      },
    })
  }

  getModuleById(id: string): ModuleNode | undefined {
    const node = this.#client.getModuleById(id) ?? this.#ssr.getModuleById(id)
    return node && this.mix(node)
  }

  async getModuleByUrl(url: string): Promise<ModuleNode | undefined> {
    const node = (await this.#client.getModuleByUrl(url)) ?? (await this.#ssr.getModuleByUrl(url))
    return node && this.mix(node)
  }

  getModulesByFile(file: string): Set<ModuleNode> | undefined {
    return this.fileToModulesMap.get(file)
  }

  getModuleByEtag(etag: string): ModuleNode | undefined {
    const node = this.#client.getModuleByEtag(etag)
    return node && this.mix(node)
  }

  async ensureEntryFromUrl(url: string, ssr?: boolean): Promise<ModuleNode> {
    return this.mix(await this.#graph(ssr).ensureEntryFromUrl(url))
  }

  createFileOnlyEntry(file: string): ModuleNode {
    return this.mix(this.#client.createFileOnlyEntry(file))
  }

  resolveUrl(url: string, ssr?: boolean): Promise<ResolvedUrl> {
    return this.#graph(ssr).resolveUrl(url)
  }

  async updateModuleInfo(
    node: ModuleNode,
    imported: Set<string | ModuleNode>,
    bindings: Map<string, Set<string>> | null,
    accepted: Set<string | ModuleNode>,
    acceptedExports: Set<string> | null,
    isSelfAccepting: boolean,
    ssr = !(node as MixedNode).client,
  ): Promise<Set<ModuleNode> | undefined> {
    const graph = this.#graph(ssr)
    const own = ({ type, file, id }: ModuleNode): EnvironmentModuleNode =>
      type === 'asset' ? graph.createFileOnlyEntry(file!) : graph.ensureEntryFromId(id!)
    const allOwn = (items: Set<string | ModuleNode>): Set<string | EnvironmentModuleNode> =>
      new Set([...items].map((item) => (typeof item === 'string' ? item : own(item))))
    const orphans = await graph.updateModuleInfo(
      own(node),
      allOwn(imported),
      bindings,
      allOwn(accepted),
      acceptedExports,
      isSelfAccepting,
    )
    return orphans && this.mixAll(orphans)
  }

  updateModuleTransformResult(node: ModuleNode, result: TransformResult | null, ssr?: boolean): void {
    node[ssr ? 'ssrTransformResult' : 'transformResult'] = result
  }

  invalidateModule(node: ModuleNode, seen?: Set<ModuleNode>, ...rest: [number?, boolean?, boolean?]): void {
    const { client, ssr } = node as MixedNode
    if (client) this.#client.invalidateModule(client, undefined, ...rest)
    if (ssr) this.#ssr.invalidateModule(ssr, undefined, ...rest)
    seen?.add(node)
  }

  invalidateAll(): void {
    for (const graph of [this.#client, this.#ssr]) graph.invalidateAll()
  }

  onFileChange(file: string): void {
    for (const graph of [this.#client, this.#ssr]) graph.onFileChange(file)
  }

  onFileDelete(file: string): void {
    for (const graph of [this.#client, this.#ssr]) graph.onFileDelete(file)
  }
}
