import { posix } from 'node:path'
import { foldersUp } from '../../../shared/utils/paths.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import type { FileChange } from './hooks.ts'

/** The files that a new file takes imports from: once `a.js` exists, `./a` no longer means `a.ts` or `a/index.js`. */
function filesShadowedBy(file: string, extensions: string[]): string[] {
  const extension = posix.extname(file)
  if (!extensions.includes(extension)) return []
  const stem = file.slice(0, -extension.length)
  const later = extensions.slice(extensions.indexOf(extension) + 1)
  return [...later.map((other) => stem + other), ...extensions.map((other) => `${stem}/index${other}`)]
}

/**
 * Modules of other files that a change affects: they watch its folder, or now resolve differently. Hooks can't veto.
 */
export function indirectlyAffected(graph: Graph, { type, file }: FileChange, extensions: string[]): GraphNode[] {
  const nodesOf = (path: string): GraphNode[] => [...(graph.getModulesByFile(path) ?? [])]
  const watchedFolders = [...foldersUp(posix.dirname(file))].flatMap(nodesOf).filter((node) => node.type === 'asset')
  if (type !== 'create') return watchedFolders
  const shadowed = filesShadowedBy(file, extensions).flatMap(nodesOf)
  return [...watchedFolders, ...shadowed.flatMap((node) => [...node.importers])]
}

/** Compiles the failed modules again, since a new file may be what they lacked. Returns those whose result changed. */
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
