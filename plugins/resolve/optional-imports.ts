import type { Node } from 'estree'
import { stringParts } from '../../shared/syntax.ts'

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string'

/** Whether each `import()` of a specifier is in a `try` statement of its own function, so that the module may be missing. */
export function isOnlyTried(node: Node, specifier: string, isTried = false): boolean {
  if (node.type === 'ImportExpression' && stringParts(node.source).join('\0') === specifier) return isTried
  const triesChildren = node.type === 'TryStatement' || (isTried && !('params' in node))
  return Object.values(node)
    .flat()
    .filter(isNode)
    .every((child) => isOnlyTried(child, specifier, triesChildren))
}
