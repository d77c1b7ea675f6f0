import type { Expression, Node, Pattern, PrivateIdentifier } from 'estree'

type Spanned = Node & { start: number; end: number }

export interface RequireCall {
  start: number
  end: number
  specifier: string
  /** A condition of literals, such as a replaced `NODE_ENV` makes, keeps it from ever running. */
  isDead: boolean
  /** It is in a `try` block, so the module may be missing. */
  isGuarded: boolean
}

const isNode = (value: unknown): value is Spanned => typeof (value as Node | null)?.type === 'string'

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

function isSkipped(parent: Node, child: Node): boolean {
  if (parent.type === 'LogicalExpression' && parent.operator !== '??' && child === parent.right) {
    const left = constantOf(parent.left)
    return left !== undefined && Boolean(left.value) === (parent.operator === '||')
  }
  if ((parent.type !== 'IfStatement' && parent.type !== 'ConditionalExpression') || child === parent.test) return false
  const test = constantOf(parent.test)
  return test !== undefined && Boolean(test.value) !== (child === parent.consequent)
}

function bindsRequire(pattern: Pattern | null): boolean {
  switch (pattern?.type) {
    case 'Identifier':
      return pattern.name === 'require'
    case 'AssignmentPattern':
      return bindsRequire(pattern.left)
    case 'ArrayPattern':
      return pattern.elements.some(bindsRequire)
    case 'ObjectPattern':
      return pattern.properties.some((property) => property.type === 'Property' && bindsRequire(property.value))
    default:
      return false
  }
}

function declaresRequire(node: Node | null | undefined): boolean {
  if (node?.type === 'VariableDeclaration') return node.declarations.some(({ id }) => bindsRequire(id))
  if (node?.type === 'ImportDeclaration') return node.specifiers.some(({ local }) => bindsRequire(local))
  if (node?.type === 'ExportNamedDeclaration') return declaresRequire(node.declaration)
  return node?.type === 'FunctionDeclaration' && bindsRequire(node.id)
}

/** Whether `require` means something else inside a node, as in a file that is a bundle already. */
function shadowsRequire(node: Node): boolean {
  if ('params' in node) return node.params.some(bindsRequire)
  return (node.type === 'Program' || node.type === 'BlockStatement') && node.body.some(declaresRequire)
}

/** The calls of CommonJS's `require` with a fixed specifier. It visits only the nodes around the word. */
export function findRequires(code: string, parse: (code: string) => Node): RequireCall[] {
  const offsets = Array.from(code.matchAll(/\brequire\s*\(/g), ({ index }) => index)
  const calls: RequireCall[] = []

  function visit(node: Spanned, around: number[], isDead: boolean, isGuarded: boolean): void {
    const inside = around.filter((offset) => offset >= node.start && offset < node.end)
    if (!inside.length || shadowsRequire(node)) return
    if (node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require') {
      const specifier = node.arguments.length === 1 && constantOf(node.arguments[0] as Expression)?.value
      if (typeof specifier === 'string') calls.push({ start: node.start, end: node.end, specifier, isDead, isGuarded })
    }
    for (const child of Object.values(node).flat().filter(isNode)) {
      const isTried = node.type === 'TryStatement' && child === (node.block as Node)
      visit(child, inside, isDead || isSkipped(node, child), isGuarded || isTried)
    }
  }

  if (offsets.length) visit(parse(code) as Spanned, offsets, false, false)
  return calls
}
