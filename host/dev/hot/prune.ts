import { isInNodeModules } from '../../../shared/utils/paths.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { nextTimestamp } from './timestamps.ts'

/** A library that ran twice would exist twice. Its stylesheets, which can clean up after themselves, may go. */
const mustStay = (node: GraphNode): boolean =>
  node.importers.size > 0 ||
  node.isEntry ||
  (node.type === 'js' && isInNodeModules(node.file) && !node.compiled?.usesHot)

/** Tells the client of the modules that nothing imports any more, and of those that only they imported. */
export function pruneOrphans({ moduleGraph, hot }: DevEnvironment, candidates: GraphNode[]): void {
  const timestamp = nextTimestamp()
  const paths: string[] = []
  const waiting = [...candidates]
  for (const node of waiting) {
    if (mustStay(node)) continue
    waiting.push(...moduleGraph.setImports(node, new Set()))
    // Nothing has run it.
    if (node.isSelfAccepting === undefined) {
      moduleGraph.remove(node)
      continue
    }
    paths.push(node.hotPath)
    // If it is imported again, it has to run again.
    moduleGraph.invalidateModule(node, undefined, timestamp, true)
    moduleGraph.failed.delete(node)
    node.isSelfAccepting = undefined
    node.code = null
  }
  if (paths.length) hot.send({ type: 'prune', paths })
}
