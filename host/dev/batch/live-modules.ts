import type { ModuleShape } from '../../runner/linker/definition.ts'
import { evaluationOrder } from '../../runner/linker/order.ts'

/** A module's shape, and the module that each of its requests leads to. */
export type Describe<Node> = (node: Node) => { shape: ModuleShape; imports: readonly Node[] }

/** A module that imports only its own namespace, as React's Fast Refresh does, is in no cycle that matters. */
function readsItself<Node>(node: Node, { shape, imports }: ReturnType<Describe<Node>>): boolean {
  return !!shape.imports?.some(([request, name]) => imports[request] === node && name !== null)
}

/**
 * The modules whose code can run before their imports have finished: the members of a cycle, and those whose hoisted
 * functions a member can call while they still wait for their turn.
 */
export function modulesThatRunEarly<Node>(root: Node, describe: Describe<Node>): Set<Node> {
  const steps = evaluationOrder(root, (node) => describe(node).imports)
  const hasCycle = steps.some(({ withinCycle }) => withinCycle)
  const early = new Set<Node>()
  const waiting = new Set<Node>()
  for (const { node, withinCycle } of steps) {
    const module = describe(node)
    if (hasCycle && (module.shape.async || module.imports.some((next) => waiting.has(next)))) waiting.add(node)
    if (withinCycle || waiting.has(node) || readsItself(node, module)) early.add(node)
  }
  return early
}
