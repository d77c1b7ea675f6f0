import { isAbsolute } from 'node:path'
import type { RollupError } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type { CompiledModule } from '../../../shared/types/dev-server.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { pruneOrphans } from '../hot/prune.ts'
import type { HotCalls } from '../imports/hot-calls.ts'
import { gateOf } from './access.ts'
import { NOT_FOUND } from './read-module.ts'

/** The nodes for what hooks gave to `addWatchFile`: files, folders, or the ids of virtual modules. */
function ingredientsOf(
  { moduleGraph, config }: DevEnvironment,
  owner: GraphNode,
  names: Iterable<string>,
): GraphNode[] {
  return [...names].flatMap((name) => {
    const virtual = isAbsolute(name) ? undefined : moduleGraph.getModuleById(name)
    if (virtual || name.includes('\0')) return virtual ?? []
    const file = resolvePath(config.root, pathOf(name))
    return file === owner.file ? [] : moduleGraph.createFileOnlyEntry(file)
  })
}

/** Puts what a compilation found into the graph. */
export function recordSuccess(
  environment: DevEnvironment,
  node: GraphNode,
  compiled: CompiledModule,
  { acceptsSelf, acceptedExports }: HotCalls,
  watchFiles: Set<string>,
): void {
  const { moduleGraph } = environment
  const acceptsEveryExport = acceptedExports !== null && node.exportNames!.every((name) => acceptedExports.has(name))
  node.compiled = compiled
  node.error = undefined
  node.transformResult = null
  node.ingredients = new Set(watchFiles.size ? ingredientsOf(environment, node, watchFiles) : undefined)
  node.acceptedHmrDeps = new Set(compiled.accepted.map(({ module }) => module as GraphNode))
  node.acceptedHmrExports = acceptedExports
  node.isSelfAccepting = node.type === 'css' || acceptsSelf || acceptsEveryExport
  moduleGraph.failed.delete(node)

  for (const { type, file } of node.ingredients) {
    // The page may fetch it, as with an image that a stylesheet names.
    if (type === 'asset' && environment.isForBrowser) gateOf(environment.getTopLevelConfig()).admit(file)
  }
  const imported = new Set(node.ingredients)
  for (const { module } of compiled.imports) if (module) imported.add(module as GraphNode)
  const orphans = moduleGraph.setImports(node, imported)
  // The same update may have moved the import to a module that is still being compiled.
  if (orphans.length) void environment.waitForRequestsIdle().then(() => pruneOrphans(environment, orphans))
}

/** The module keeps its edges, and gains those to the files that the fix may be made in. */
export function recordFailure(
  environment: DevEnvironment,
  node: GraphNode,
  error: RollupError,
  watchFiles: Set<string>,
): void {
  const { moduleGraph, pluginContainer } = environment
  node.job = undefined
  node.error = error
  node.compiled = node.transformResult = null
  const blamed = [error.loc?.file, error.id, ...(error.watchFiles ?? [])]
    .flatMap((id) => (typeof id === 'string' && isAbsolute(id) ? pathOf(id) : []))
    .filter((file) => file !== node.file && isFile(file))
  for (const file of blamed) pluginContainer.addWatchFile(file)
  node.ingredients = new Set([...node.ingredients, ...ingredientsOf(environment, node, [...watchFiles, ...blamed])])
  moduleGraph.setImports(node, new Set([...node.importedModules, ...node.ingredients]))

  const isLinked = node.importers.size > 0 || node.importedModules.size > 0
  if (isLinked || (error.code !== NOT_FOUND && isFile(node.file))) moduleGraph.failed.add(node)
  else moduleGraph.remove(node)
}
