import type { ModuleInfo, ResolvedId } from 'rollup'
import { parseAst } from '../container/parse.ts'
import type { GraphNode } from './node.ts'

/** A resolution with Rollup's defaults in place. */
export const resolutionOf = (id: string, resolvedBy = 'rollup'): ResolvedId => ({
  id,
  external: false,
  attributes: {},
  meta: {},
  moduleSideEffects: true,
  syntheticNamedExports: false,
  resolvedBy,
})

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

/** A live view of a node in Rollup's terms. What only a whole build can know is `null` or empty. */
export const createModuleInfo = (node: GraphNode): ModuleInfo => ({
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
