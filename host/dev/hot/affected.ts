import { posix } from 'node:path'
import { foldersUp } from '../../../shared/utils/paths.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import type { FileChange } from './hooks.ts'

/** The files that an import without an extension may have led to, before this file was there. */
function filesShadowedBy(file: string, extensions: string[]): string[] {
  const extension = posix.extname(file)
  if (!extensions.includes(extension)) return []
  const stem = file.slice(0, -extension.length)
  const later = extensions.slice(extensions.indexOf(extension) + 1)
  return [...later.map((other) => stem + other), ...extensions.map((other) => `${stem}/index${other}`)]
}

/** The modules that a change concerns though they are not of its file. No hook can take these away. */
export function indirectlyAffected(graph: Graph, { type, file }: FileChange, extensions: string[]): GraphNode[] {
  const nodesOf = (path: string): GraphNode[] => [...(graph.getModulesByFile(path) ?? [])]
  const watchedFolders = [...foldersUp(posix.dirname(file))].flatMap(nodesOf).filter((node) => node.type === 'asset')
  if (type !== 'create') return watchedFolders
  const shadowed = filesShadowedBy(file, extensions).flatMap(nodesOf)
  return [...watchedFolders, ...shadowed.flatMap((node) => [...node.importers])]
}

/** The failed modules for which a new file makes a difference: it may be what an import was missing. */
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
  // A hook that picks among a file's own modules does not speak for other modules that are made from the file.
  const modules = [...chosen, ...offered.filter((node) => node.type === 'asset')]
  if (type !== 'delete') return modules
  // What is gone cannot be fetched again.
  return modules.flatMap((node) => (node.file === file && node.importers.size ? [...node.importers] : [node]))
}
