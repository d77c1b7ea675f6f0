import type { ModuleInfo, ModuleOptions, PartialNull, ResolvedId } from 'rollup'
import { importedNames } from '../../../shared/syntax/import-clause.ts'
import { parseAst } from '../../../shared/syntax/parse.ts'
import type { CompiledModule, EnvironmentModuleNode, TransformResult } from '../../../shared/types/dev-server.ts'
import type { ModuleState } from '../container/module-state.ts'
import { resolutionOf } from '../container/resolution.ts'
import type { Lexed } from '../imports/lex.ts'

export type NodeIdentity = Pick<GraphNode, 'environment' | 'id' | 'file' | 'url' | 'hotPath' | 'type'>

/** The work on one version of a module, which may still be under way. */
export interface Compilation {
  state: ModuleState
  /** The result of the hooks. `this.load` waits only for this: resolving the imports may need the caller's module. */
  lexed: Promise<Lexed>
  /** The same with its imports resolved. */
  compiled?: Promise<CompiledModule>
  hasPassedGate?: boolean
  /** The file-only entries that a hook gave the module through `updateModuleInfo`, such as a shader's includes. */
  linkedFiles?: GraphNode[]
}

export class GraphNode implements EnvironmentModuleNode {
  readonly environment: string
  readonly type: 'js' | 'css' | 'asset'
  readonly hotPath: string
  url: string
  id: string
  file: string
  meta: Record<string, any> = {}
  importers = new Set<GraphNode>()
  importedModules = new Set<GraphNode>()
  acceptedHmrDeps = new Set<GraphNode>()
  acceptedHmrExports: Set<string> | null = null
  isSelfAccepting?: boolean
  compiled: CompiledModule | null = null
  transformResult: TransformResult | null = null
  ssrModule: Record<string, any> | null = null
  ssrError: Error | null = null
  lastHMRTimestamp = 0
  lastInvalidationTimestamp = 0

  /** Those of `importedModules` that went into the module's own code, such as a Sass partial. */
  transformDependencies = new Set<GraphNode>()
  /** It was asked for by its URL before anything imported it. */
  isEntry = false
  /** Whether it was requested by a name that a plugin had written into a page. */
  isAddedToPage = false
  /** Whether its code was last read from its file, and not given by a plugin. */
  wasOnDisk = false
  /** The plugins' latest output. Unlike `compiled`, it is there before the imports are resolved. */
  code: string | null = null
  exportNames: string[] | null = null
  syntheticNamedExports: boolean | string = false
  /** Counts changes of its imports, at any depth, that stopped at an HMR boundary and so did not invalidate it. */
  acceptedChanges = 0
  /** Why the last compilation failed, until the module changes. */
  error?: unknown
  /** The compilation, finished or not. Invalidation drops it, which tells one under way that it is stale. */
  compilation?: Compilation
  #info?: ModuleInfo

  constructor(identity: NodeIdentity) {
    this.environment = identity.environment
    this.type = identity.type
    this.hotPath = identity.hotPath
    this.url = identity.url
    this.id = identity.id
    this.file = identity.file
  }

  /** Stores the `meta` and `syntheticNamedExports` that a hook returned. */
  takeOptions({ meta, syntheticNamedExports }: Partial<PartialNull<ModuleOptions>>): void {
    Object.assign(this.meta, meta)
    this.syntheticNamedExports = syntheticNamedExports || this.syntheticNamedExports
  }

  get info(): ModuleInfo {
    return (this.#info ??= createModuleInfo(this))
  }

  get importedBindings(): Map<string, Set<string>> | null {
    return this.compiled && importedBindingsOf(this.compiled)
  }
}

/** The names that a module takes from each module that it imports. Only `acceptExports` needs them. */
function importedBindingsOf({ code, imports }: CompiledModule): Map<string, Set<string>> {
  const bindings = new Map<string, Set<string>>()
  for (const entry of imports) {
    const id = entry.module?.id
    if (id) bindings.set(id, new Set([...(bindings.get(id) ?? []), ...importedNames(code, entry.syntax)]))
  }
  return bindings
}

function resolutionsIn({ compiled }: GraphNode, wantsDynamic: boolean): ResolvedId[] {
  const byId = new Map<string, ResolvedId>()
  for (const { syntax, module, external } of compiled?.imports ?? []) {
    const id = module?.id ?? external
    if (!id || (syntax.type === 'dynamic') !== wantsDynamic) continue
    byId.set(id, { ...resolutionOf(id), external: !module, meta: module?.meta ?? {} })
  }
  return [...byId.values()]
}

const importersOf = (node: GraphNode, wantsDynamic: boolean): string[] =>
  [...node.importers]
    .filter((importer) => resolutionsIn(importer, wantsDynamic).some(({ id }) => id === node.id))
    .map(({ id }) => id)

/** The node as Rollup's `ModuleInfo`, always up to date. What only a whole build can know is `null` or empty. */
const createModuleInfo = (node: GraphNode): ModuleInfo => ({
  id: node.id,
  attributes: {},
  moduleSideEffects: true,
  isExternal: false,
  isIncluded: null,
  exportedBindings: null,
  safeVariableNames: null,
  implicitlyLoadedAfterOneOf: [],
  implicitlyLoadedBefore: [],
  get meta() {
    return node.meta
  },
  get syntheticNamedExports() {
    return node.syntheticNamedExports
  },
  get code() {
    return node.code
  },
  get ast() {
    return node.code === null ? null : parseAst(node.code)
  },
  get isEntry() {
    return node.isEntry
  },
  get exports() {
    return node.exportNames
  },
  get hasDefaultExport() {
    return node.exportNames?.includes('default') ?? null
  },
  get importedIdResolutions() {
    return resolutionsIn(node, false)
  },
  get dynamicallyImportedIdResolutions() {
    return resolutionsIn(node, true)
  },
  get importedIds() {
    return resolutionsIn(node, false).map(({ id }) => id)
  },
  get dynamicallyImportedIds() {
    return resolutionsIn(node, true).map(({ id }) => id)
  },
  get importers() {
    return importersOf(node, false)
  },
  get dynamicImporters() {
    return importersOf(node, true)
  },
})
