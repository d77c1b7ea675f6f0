import type { Node } from 'estree'
import { stringParts } from './parse.ts'

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string'

/** The specifier of an import, an export or a `require`. */
function sourceOf(node: Node): Node | null | undefined {
  if (node.type !== 'CallExpression') return 'source' in node ? node.source : undefined
  return node.callee.type === 'Identifier' && node.callee.name === 'require' ? node.arguments[0] : undefined
}

/** Whether each import of a specifier is in a `try` statement of its own function, so that the module may be missing. */
export function isOnlyTried(node: Node, specifier: string, isTried = false): boolean {
  const source = sourceOf(node)
  if (source && stringParts(source).join('\0') === specifier) return isTried
  const triesChildren = node.type === 'TryStatement' || (isTried && !('params' in node))
  return Object.values(node)
    .flat()
    .filter(isNode)
    .every((child) => isOnlyTried(child, specifier, triesChildren))
}
