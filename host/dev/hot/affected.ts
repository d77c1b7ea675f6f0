import { posix } from 'node:path'
import { foldersUp } from '../../../shared/utils/paths.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import type { FileChange } from './hooks.ts'

/** The nodes of the folders around a file that modules watch. Hooks can't veto these. */
export const watchedFoldersOf = (graph: Graph, file: string): GraphNode[] =>
  [...foldersUp(posix.dirname(file))]
    .flatMap((folder) => [...(graph.getModulesByFile(folder) ?? [])])
    .filter((node) => node.type === 'asset')

/** Compiles the failed modules again, since a change elsewhere may be what they lacked. Returns those whose result changed. */
export async function retryFailedModules(
  graph: Graph,
  compile: (node: GraphNode) => Promise<unknown>,
): Promise<GraphNode[]> {
  const outcomes = [...graph.failed].map(async (node) => {
    const before = node.error as Error | undefined
    const isSame = (error: Error): boolean => error?.message === before?.message
    return before && (await compile(node).then(() => false, isSame)) ? [] : [node]
  })
  return (await Promise.all(outcomes)).flat()
}

/** What to update, given the file's modules before and after the plugins' hooks. */
export function directlyAffected({ type, file }: FileChange, offered: GraphNode[], chosen: GraphNode[]): GraphNode[] {
  if (!chosen.length) return []
  // A hook chooses among the file's own modules. Modules that only watch the file, as with a Sass partial, still
  // update.
  const modules = [...chosen, ...offered.filter((node) => node.type === 'asset')]
  if (type !== 'delete') return modules
  // A deleted module can't be fetched again, so its importers update instead.
  return modules.flatMap((node) => (node.file === file && node.importers.size ? [...node.importers] : [node]))
}
