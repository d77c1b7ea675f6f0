import type { Identifier, Node, Pattern, Program } from 'estree'
import type { Located } from '../../../shared/syntax/parse.ts'

/** A use of a variable of the module's top level. */
export interface Reference {
  node: Located<Identifier>
  /** It is both key and value: `{ name }`. */
  shorthand: boolean
  /** It starts what `new` constructs. */
  constructed: boolean
  /** The assignment, update or loop that writes to it. */
  writer?: Located<Node>
}

export interface Usage {
  references: Reference[]
  /** The module awaits outside of any function. */
  awaits: boolean
}

function childrenOf(node: Node): Node[] {
  const children: Node[] = []
  for (const key in node) {
    const value = node[key as keyof Node] as unknown as Node | (Node | null)[] | null
    if (Array.isArray(value)) {
      for (const child of value) if (child?.type) children.push(child)
    } else if (value?.type) children.push(value)
  }
  return children
}

/** The names, and in an assignment the members, that a pattern writes to. */
function targetsOf(pattern: Pattern | null): Node[] {
  switch (pattern?.type) {
    case undefined:
      return []
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => targetsOf('value' in property ? property.value : property))
    case 'ArrayPattern':
      return pattern.elements.flatMap(targetsOf)
    case 'AssignmentPattern':
      return targetsOf(pattern.left)
    case 'RestElement':
      return targetsOf(pattern.argument)
    default:
      return [pattern!]
  }
}

function declaredBy(statement: Node | null | undefined): Node[] {
  if (statement?.type === 'VariableDeclaration') return statement.declarations.flatMap(({ id }) => targetsOf(id))
  return statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration' ? [statement.id] : []
}

const lexicalOf = (statement: Node | null | undefined): Node[] =>
  statement?.type === 'VariableDeclaration' && statement.kind === 'var' ? [] : declaredBy(statement)

/** The `var`s of a function's body, however deep in its blocks. */
function hoistedFrom(node: Node): Node[] {
  if (node.type === 'VariableDeclaration') return node.kind === 'var' ? declaredBy(node) : []
  return /Statement$|^SwitchCase$|^CatchClause$/.test(node.type) ? childrenOf(node).flatMap(hoistedFrom) : []
}

/** Finds where a module uses the top-level variables with these names. Inner variables of the same name don't count. */
export function findUsage(program: Program, names: ReadonlySet<string>): Usage {
  const usage: Usage = { references: [], awaits: false }
  const writers = new Map<Node, Node>()
  const shorthands = new Set<Node>()
  const constructed = new Set<Node>()
  const shadowed: string[] = []
  let functionDepth = 0

  /** Visits `nodes` in a scope of their own, and a function's `body` in one more inside it. */
  function scoped(declared: (Node | null | undefined)[], nodes: Node[], body?: Node): void {
    const { length } = shadowed
    for (const id of declared) if (id?.type === 'Identifier' && names.has(id.name)) shadowed.push(id.name)
    nodes.forEach(visit)
    if (body) scoped(hoistedFrom(body), [body])
    shadowed.length = length
  }

  function visit(node: Node): void {
    switch (node.type) {
      case 'Identifier':
        if (!names.has(node.name) || shadowed.includes(node.name)) return
        return void usage.references.push({
          node: node as Located<Identifier>,
          shorthand: shorthands.has(node),
          constructed: constructed.has(node),
          writer: writers.get(node) as Located<Node> | undefined,
        })
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
      case 'MetaProperty':
      case 'BreakStatement':
      case 'ContinueStatement':
        return
      case 'ExportNamedDeclaration':
        return node.declaration ? visit(node.declaration) : undefined
      case 'LabeledStatement':
        return visit(node.body)
      case 'MemberExpression':
        if (constructed.has(node)) constructed.add(node.object)
        return node.computed ? [node.object, node.property].forEach(visit) : visit(node.object)
      case 'Property':
      case 'PropertyDefinition':
      case 'MethodDefinition':
        if (node.computed) visit(node.key)
        if ('shorthand' in node && node.shorthand) shorthands.add('left' in node.value ? node.value.left : node.value)
        return node.value ? visit(node.value) : undefined
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression': {
        const ownName = node.type === 'FunctionExpression' ? node.id : undefined
        functionDepth++
        scoped([ownName, ...node.params.flatMap(targetsOf)], node.params, node.body)
        functionDepth--
        return
      }
      case 'ClassDeclaration':
      case 'ClassExpression':
        return scoped([node.id], childrenOf(node))
      case 'StaticBlock':
        return scoped([...node.body.flatMap(declaredBy), ...node.body.flatMap(hoistedFrom)], node.body)
      case 'BlockStatement':
        return scoped(node.body.flatMap(lexicalOf), node.body)
      case 'SwitchStatement':
        visit(node.discriminant)
        return scoped(node.cases.flatMap(({ consequent }) => consequent).flatMap(lexicalOf), node.cases)
      case 'CatchClause':
        return scoped(targetsOf(node.param), childrenOf(node))
      case 'ForStatement':
        return scoped(lexicalOf(node.init), childrenOf(node))
      case 'ForInStatement':
      case 'ForOfStatement':
        usage.awaits ||= !functionDepth && 'await' in node && node.await
        for (const target of targetsOf(node.left as Pattern)) writers.set(target, node)
        return scoped(lexicalOf(node.left), childrenOf(node))
      case 'AssignmentExpression':
      case 'UpdateExpression':
        for (const target of targetsOf(('left' in node ? node.left : node.argument) as Pattern))
          writers.set(target, node)
        break
      case 'NewExpression':
        constructed.add(node.callee)
        break
      case 'TaggedTemplateExpression':
        if (constructed.has(node)) constructed.add(node.tag)
        break
      case 'AwaitExpression':
        usage.awaits ||= !functionDepth
        break
      case 'VariableDeclaration':
        usage.awaits ||= !functionDepth && node.kind === 'await using'
    }
    childrenOf(node).forEach(visit)
  }

  visit(program)
  return usage
}
