import type { GraphNode } from '../graph/node.ts'

export interface Boundary {
  /** The module that takes the update. */
  boundary: GraphNode
  /** The module that is imported anew: the boundary itself, or an import that it accepts. */
  accepted: GraphNode
  isInCycle: boolean
}

export interface Propagation {
  boundaries: Boundary[]
  /** The modules that have to run again: those from the change up to the boundaries. */
  stale: Set<GraphNode>
}

const importersOf = (node: GraphNode): GraphNode[] => [...node.importers].filter((importer) => importer !== node)

function isInCycle(start: GraphNode): boolean {
  const above = new Set(importersOf(start))
  for (const node of above) for (const importer of node.importers) above.add(importer)
  return above.has(start)
}

function takesOnlyAcceptedExports(importer: GraphNode, node: GraphNode): boolean {
  const names = node.acceptedHmrExports && importer.importedBindings?.get(node.id)
  return Boolean(names && [...names].every((name) => node.acceptedHmrExports!.has(name)))
}

/**
 * Follows a change up through the importers to the HMR boundaries, the modules that accept it. Returns nothing if a
 * path reaches an entry instead, which calls for a full reload. `invalidatedBy` has called `hot.invalidate()`, so it
 * does not count as a boundary.
 */
export function findBoundaries(changed: Iterable<GraphNode>, invalidatedBy?: GraphNode): Propagation | undefined {
  const found: Omit<Boundary, 'isInCycle'>[] = []
  const visited = new Set(changed)
  const stale = new Set<GraphNode>()
  for (const node of visited) {
    // It has not been loaded, like the target of an import() that never ran.
    if (node.type !== 'asset' && node.isSelfAccepting === undefined) continue
    if (node.type !== 'asset' && node !== invalidatedBy) stale.add(node)
    const importers = importersOf(node)
    const acceptsSelf = node !== invalidatedBy && (node.isSelfAccepting || node.acceptedHmrExports)
    if (acceptsSelf) found.push({ boundary: node, accepted: node })
    else if (node.type !== 'asset' && (!importers.length || (node.isEntry && isInCycle(node)))) return undefined
    for (const importer of importers) {
      if (importer.transformDependencies.has(node)) visited.add(importer)
      else if (acceptsSelf && (node.isSelfAccepting || takesOnlyAcceptedExports(importer, node))) continue
      else if (importer.acceptedHmrDeps.has(node)) found.push({ boundary: importer, accepted: node })
      else visited.add(importer)
    }
  }
  if (!found.length && [...stale].some(isInCycle)) return undefined
  return { stale, boundaries: found.map((entry) => ({ ...entry, isInCycle: isInCycle(entry.accepted) })) }
}
