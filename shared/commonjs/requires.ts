import type { Expression, Node, PrivateIdentifier } from 'estree'
import { closest, findReferences, isBlock, type NodePath, type SyntaxNode } from '../syntax/scope.ts'

export interface RequireCall {
  start: number
  end: number
  specifier: string
  /** A condition of literals, such as a replaced `NODE_ENV` makes, keeps it from ever running. */
  isDead: boolean
  /** It is in a `try` block, so the module may be missing. */
  isGuarded: boolean
}

/** The value of an expression made of literals, boxed, or nothing if it takes running the code to know. */
function constantOf(node: Expression | PrivateIdentifier): { value: unknown } | undefined {
  if (node.type === 'Literal') return { value: node.value }
  if (node.type === 'TemplateLiteral' && !node.expressions.length) return { value: node.quasis[0].value.cooked }
  if (node.type === 'UnaryExpression' && node.operator === '!') {
    const operand = constantOf(node.argument)
    return operand && { value: !operand.value }
  }
  if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const left = constantOf(node.left)
    return left && (Boolean(left.value) === (node.operator === '||') ? left : constantOf(node.right))
  }
  if (node.type !== 'BinaryExpression' || !/^[!=]==?$/.test(node.operator)) return undefined
  const [left, right] = [constantOf(node.left), constantOf(node.right)]
  if (!left || !right || typeof left.value !== typeof right.value) return undefined
  return { value: (left.value === right.value) === node.operator.startsWith('=') }
}

/** Whether a node is the branch that a constant condition does not take. */
function isSkipped({ key, parent }: NodePath): boolean {
  const { type, operator, left, test } = parent?.node ?? ({} as SyntaxNode)
  if (type === 'LogicalExpression' && operator !== '??' && key === 'right') {
    const constant = constantOf(left)
    return constant !== undefined && Boolean(constant.value) === (operator === '||')
  }
  if ((type !== 'IfStatement' && type !== 'ConditionalExpression') || key === 'test') return false
  const constant = constantOf(test)
  return constant !== undefined && Boolean(constant.value) !== (key === 'consequent')
}

const isTryBlock = ({ key }: NodePath): boolean => key === 'block'

/** In `if (typeof require === 'undefined') { var require = … }`, the rest of the file keeps Node's `require`. */
const blockOf = (declared: NodePath): SyntaxNode => closest(declared, isBlock)!.node

/** The calls of CommonJS's `require` with a fixed specifier. A file that is a bundle already has its own `require`. */
export function findRequires(code: string, parse: (code: string) => Node): RequireCall[] {
  if (!/\brequire\s*\(/.test(code)) return []
  return findReferences(parse(code) as SyntaxNode, code, new Set(['require']), blockOf).flatMap((use) => {
    const { type, optional, arguments: args, start, end } = use.parent!.node
    if (use.key !== 'callee' || type !== 'CallExpression' || optional || args.length !== 1) return []
    const specifier = constantOf(args[0])?.value
    if (typeof specifier !== 'string') return []
    return { start, end, specifier, isDead: !!closest(use, isSkipped), isGuarded: !!closest(use, isTryBlock) }
  })
}
