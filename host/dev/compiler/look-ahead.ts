import type { GraphNode } from '../graph/node.ts'

/** Compiling is mostly synchronous. Between slices the server answers requests and hears from child processes. */
const SLICE = 32

/** Compiles modules before they are asked for. It gives the function that adds one. */
export function createLookAhead(compile: (node: GraphNode) => Promise<unknown>): (node: GraphNode) => void {
  const waiting = new Set<GraphNode>()

  function work(): void {
    let count = 0
    for (const node of waiting) {
      if (count++ === SLICE) return void setImmediate(work)
      waiting.delete(node)
      // The request that follows fails in the same way, and reports it.
      compile(node).catch(() => {})
    }
  }

  return (node) => {
    if (!waiting.size) setImmediate(work)
    waiting.add(node)
  }
}
