import { isAbsolute } from 'node:path'
import type { RollupError } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type { CompiledModule } from '../../../shared/types/dev-server.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import type { HotCalls } from '../imports/hot-calls.ts'
import { NOT_FOUND } from './read-module.ts'

/** The nodes for what hooks gave to `addWatchFile`: files, folders, or the ids of virtual modules. */
function nodesOfWatchFiles(graph: Graph, owner: GraphNode, names: Iterable<string>): GraphNode[] {
  return [...names].flatMap((name) => {
    const virtual = isAbsolute(name) ? undefined : graph.getModuleById(name)
    if (virtual || name.includes('\0')) return virtual ?? []
    const file = resolvePath(graph.root, pathOf(name))
    return file === owner.file ? [] : graph.createFileOnlyEntry(file)
  })
}

/** Puts what a compilation found into the graph. Returns the modules that have lost their last importer. */
export function recordSuccess(
  graph: Graph,
  node: GraphNode,
  compiled: CompiledModule,
  { acceptsSelf, acceptedExports }: HotCalls,
  watchFiles: Set<string>,
): GraphNode[] {
  const acceptsEveryExport = acceptedExports !== null && node.exportNames!.every((name) => acceptedExports.has(name))
  node.compiled = compiled
  node.error = undefined
  node.transformResult = null
  node.transformDependencies = new Set(watchFiles.size ? nodesOfWatchFiles(graph, node, watchFiles) : undefined)
  node.acceptedHmrDeps = new Set(compiled.accepted.map(({ module }) => module as GraphNode))
  node.acceptedHmrExports = acceptedExports
  node.isSelfAccepting = node.type === 'css' || acceptsSelf || acceptsEveryExport
  graph.failed.delete(node)

  const imported = new Set(node.transformDependencies)
  for (const file of node.compilation?.linkedFiles ?? []) imported.add(file)
  for (const { module } of compiled.imports) if (module) imported.add(module as GraphNode)
  return graph.setImports(node, imported)
}

/** The files that an error points at. The fix may be made in any of them. */
export const filesBlamedBy = ({ loc, id, watchFiles }: RollupError): string[] =>
  [loc?.file, id, ...(watchFiles ?? [])]
    .flatMap((name) => (typeof name === 'string' && isAbsolute(name) ? pathOf(name) : []))
    .filter(isFile)

/**
 * A failed module keeps its imports and also depends on `watchFiles`, so that a fix in any of them compiles it again.
 */
export function recordFailure(graph: Graph, node: GraphNode, error: RollupError, watchFiles: string[]): void {
  node.compilation = undefined
  node.error = error
  node.compiled = node.transformResult = null
  node.transformDependencies = new Set([...node.transformDependencies, ...nodesOfWatchFiles(graph, node, watchFiles)])
  graph.setImports(node, new Set([...node.importedModules, ...node.transformDependencies]))

  const isLinked = node.importers.size > 0 || node.importedModules.size > 0
  if (isLinked || (error.code !== NOT_FOUND && isFile(node.file))) graph.failed.add(node)
  else graph.remove(node)
}
