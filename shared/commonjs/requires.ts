import type { Expression, PrivateIdentifier } from 'estree'
import { stringParts } from '../syntax/parse.ts'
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

/** A call with a variable in a relative path. The range is that of the word `require`. */
export interface VariableRequire {
  start: number
  end: number
  /** The fixed parts of the path. */
  parts: string[]
}

export interface Requires {
  /** It does more with CommonJS's `require` than ask for its type. */
  usesRequire: boolean
  calls: RequireCall[]
  variableCalls: VariableRequire[]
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

/** The uses of CommonJS's `require`. A file that is a bundle already has its own. */
export function requiresIn(program: SyntaxNode, code: string): Requires {
  const uses = findReferences(program, code, new Set(['require']), blockOf)
  const usesRequire = uses.some(({ parent }) => parent!.node.operator !== 'typeof')
  const found: Requires = { usesRequire, calls: [], variableCalls: [] }
  for (const use of uses) {
    const { type, optional, arguments: args, start, end } = use.parent!.node
    if (use.key !== 'callee' || type !== 'CallExpression' || optional || args.length !== 1) continue
    const parts = stringParts(args[0])
    const isDead = Boolean(closest(use, isSkipped))
    if (parts.length === 1) {
      found.calls.push({ start, end, specifier: parts[0], isDead, isGuarded: Boolean(closest(use, isTryBlock)) })
    } else if (!isDead && /^\.\.?\//.test(parts[0])) {
      found.variableCalls.push({ start: use.node.start, end: use.node.end, parts })
    }
  }
  return found
}
