import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { postOrder } from '../../../shared/utils/post-order.ts'
import type { ModuleGraph, AppliedSheet } from './sheets.ts'

/** The order of the sheets that a chunk and its static imports apply. */
export interface Cascade {
  /** As the source imports them, whichever chunks they are in. */
  byImports(name: string): AppliedSheet[]
  /** Chunk by chunk, each after those that it imports. */
  byChunks(name: string): AppliedSheet[]
  /** When each module runs, external ones too, counted from the start of a chunk's load. */
  ranksIn(name: string): ReadonlyMap<string, number>
  /** An order of sheets, with a gap wherever the consumer's bundler is to put an external stylesheet between two. */
  withGaps(name: string, order: AppliedSheet[]): (AppliedSheet | undefined)[]
}

export function createCascade(graph: ChunkGraph, modules: ModuleGraph, sheets: Map<string, AppliedSheet>): Cascade {
  const own = new Map<string, AppliedSheet[]>([...graph.chunks.keys()].map((name) => [name, []]))
  for (const sheet of sheets.values()) for (const name of sheet.chunks) own.get(name)!.push(sheet)

  const byChunks = (name: string): AppliedSheet[] => [
    ...new Set(graph.closure(name).flatMap((other) => own.get(other)!)),
  ]

  function modulesOf(name: string): string[] {
    const { facadeModuleId, moduleIds } = graph.chunks.get(name)!
    // Importers come last in a chunk. Starting from them finds the order in which they import.
    const starts = facadeModuleId ? [facadeModuleId, ...moduleIds] : topModules(moduleIds, modules)
    return postOrder(starts, modules.importsOf)
  }

  const ranksIn = (name: string): Map<string, number> => new Map(modulesOf(name).map((id, rank) => [id, rank]))

  function withGaps(name: string, order: AppliedSheet[]): (AppliedSheet | undefined)[] {
    if (order.filter(({ destination }) => destination.delivery === 'import').length < 2) return order
    const ranks = ranksIn(name)
    const externals = [...new Set([...ranks.keys()].flatMap(modules.bareExternalsOf))].map((id) => ranks.get(id)!)
    const externalsBefore = ({ id }: AppliedSheet): number => externals.filter((rank) => rank < ranks.get(id)!).length
    return order.flatMap((sheet, index) =>
      index && externalsBefore(sheet) !== externalsBefore(order[index - 1]) ? [undefined, sheet] : [sheet],
    )
  }

  function findOrder(name: string): AppliedSheet[] {
    const applied = new Set(byChunks(name))
    if (applied.size < 2) return [...applied]
    const order = modulesOf(name).flatMap((id) => {
      const sheet = sheets.get(id)
      return sheet && applied.delete(sheet) ? sheet : []
    })
    // A manual chunk can hold sheets that this chunk's modules never import. They stay with their neighbours.
    for (const sheet of applied) {
      order.splice(order.findLastIndex(({ chunks }) => chunks[0] === sheet.chunks[0]) + 1, 0, sheet)
    }
    return order
  }

  return { byImports: memoize(findOrder), byChunks, ranksIn, withGaps }
}

/** A chunk's modules, with those first that no other of them imports, directly or not. */
function topModules(moduleIds: string[], modules: ModuleGraph): string[] {
  const imported = new Set(postOrder(moduleIds.flatMap(modules.importsOf), modules.importsOf))
  return [...moduleIds.filter((id) => !imported.has(id)), ...moduleIds]
}
