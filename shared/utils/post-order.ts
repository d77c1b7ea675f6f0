/** All that can be reached from `starts`, each after what it leads to: the order in which ES modules run. */
export function postOrder<Node>(starts: Iterable<Node>, next: (node: Node) => readonly Node[]): Node[] {
  const seen = new Set<Node>()
  const order: Node[] = []
  // A stack of its own, because a chain of imports can be deeper than the call stack.
  const stack: { node?: Node; rest: Iterator<Node> }[] = [{ rest: starts[Symbol.iterator]() }]
  while (stack.length) {
    const { done, value: node } = stack.at(-1)!.rest.next()
    if (done) {
      const finished = stack.pop()!
      if (stack.length) order.push(finished.node!)
    } else if (!seen.has(node)) {
      seen.add(node)
      stack.push({ node, rest: next(node)[Symbol.iterator]() })
    }
  }
  return order
}
