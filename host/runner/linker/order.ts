export interface Step<Node> {
  node: Node
  /** The members of the cycle that this node completes, or only the node. Empty while its cycle is still open. */
  completes: Node[]
  /** It is in a cycle, or runs while one is unfinished, so code of that cycle may call into it early. */
  withinCycle: boolean
}

/** The nodes below `root` in the order that modules run, with their cycles (Tarjan's algorithm). */
export function evaluationOrder<Node>(root: Node, importsOf: (node: Node) => Iterable<Node>): Step<Node>[] {
  const steps: Step<Node>[] = []
  const stack: Node[] = []
  const places = new Map<Node, number>()
  let waiting = 0

  function visit(node: Node): number {
    const place = stack.push(node) - 1
    places.set(node, place)
    let lowest = place
    for (const next of importsOf(node)) lowest = Math.min(lowest, places.get(next) ?? visit(next))
    const completes = lowest === place ? stack.splice(place) : []
    steps.push({ node, completes, withinCycle: waiting > 0 || lowest < place })
    for (const member of completes) places.set(member, Infinity)
    waiting += 1 - completes.length
    return lowest
  }
  visit(root)
  return steps
}
