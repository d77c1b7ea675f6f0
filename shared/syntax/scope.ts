/**
 * Scope analysis: which identifiers in a module refer to a variable with a given name. It enters only the branches of
 * the tree whose text holds one of the names, so a large module costs little more than its parse.
 */
import { escapeRegExp } from '../utils/escape.ts'

/** Any ESTree node. The walk reads the few properties that it needs by name. */
export interface SyntaxNode {
  type: string
  start: number
  end: number
  [property: string]: any
}

/** A node with the way to it from the root. */
export interface NodePath {
  node: SyntaxNode
  /** The parent's property that holds the node. */
  key: string
  parent?: NodePath
}

type Range = Pick<SyntaxNode, 'start' | 'end'>

const FUNCTION = /^(?:FunctionDeclaration|FunctionExpression|ArrowFunctionExpression)$/
const BLOCK = /^(?:Program|BlockStatement|StaticBlock|SwitchStatement|For(?:In|Of)?Statement)$/

export const isFunction = ({ node }: NodePath): boolean => FUNCTION.test(node.type)
export const isBlock = ({ node }: NodePath): boolean => BLOCK.test(node.type)

/** The innermost node that passes the test, of this one and those around it. */
export function closest(start: NodePath, test: (path: NodePath) => boolean): NodePath | undefined {
  let path: NodePath | undefined = start
  while (path && !test(path)) path = path.parent
  return path
}

/**
 * The program, and each node in whose text a match of the global pattern starts. Parents come before children. A node
 * that fails `isWanted` is left out with all that is in it.
 */
export function nodesAround(
  program: SyntaxNode,
  code: string,
  pattern: RegExp,
  isWanted?: (path: NodePath) => boolean,
): NodePath[] {
  const offsets = Array.from(code.matchAll(pattern), ({ index }) => index)
  // A queue, as a long chain of `+` would overflow the stack.
  const paths: NodePath[] = [{ node: program, key: '' }]
  const enter = (node: SyntaxNode | null, key: string, parent: NodePath): void => {
    if (!node?.type || !holdsAny(offsets, node)) return
    const path = { node, key, parent }
    if (!isWanted || isWanted(path)) paths.push(path)
  }
  for (const path of paths) {
    const { node } = path
    if (node.type === 'Identifier' || node.type === 'MetaProperty') continue
    for (const key in node) {
      const value = node[key]
      if (Array.isArray(value)) for (const child of value) enter(child, key, path)
      else if (typeof value === 'object') enter(value, key, path)
    }
  }
  return paths
}

function holdsAny(sortedOffsets: number[], { start, end }: Range): boolean {
  let low = 0
  let high = sortedOffsets.length
  while (low < high) {
    const middle = (low + high) >> 1
    if (sortedOffsets[middle] < start) low = middle + 1
    else high = middle
  }
  return low < sortedOffsets.length && sortedOffsets[low] < end
}

/** Finds the names, and every escape, since `\u0061` is a way to write `a`. */
function namePattern(names: ReadonlySet<string>): RegExp {
  const words = [...names].map((name) => (name === 'import' ? 'import(?=\\s*[./])' : escapeRegExp(name)))
  return new RegExp(`(?<![\\w$])(?:${words.join('|')})(?![\\w$])|\\\\u`, 'g')
}

const ANY_NAME = /[$_\\\p{ID_Start}][$\p{ID_Continue}]*/gu

/**
 * The uses of `names` that no declaration shadows, in the order of the code. The name `import` finds each `import.meta`.
 * `topLevelScope` says where a declaration of the module's top level shadows its name: by default, everywhere.
 */
export function findReferences(
  program: SyntaxNode,
  code: string,
  names: ReadonlySet<string> | 'all',
  topLevelScope: (declared: NodePath) => Range | undefined = () => program,
): NodePath[] {
  if (names !== 'all' && !names.size) return []
  const isWanted = (name: string): boolean => names === 'all' || names.has(name)
  const uses: NodePath[] = []
  const scopes = new Map<string, Range[]>()
  for (const path of nodesAround(program, code, names === 'all' ? ANY_NAME : namePattern(names))) {
    const { node } = path
    if (node.type === 'MetaProperty' && node.meta.name === 'import' && isWanted('import')) uses.push(path)
    if (node.type !== 'Identifier' || !isWanted(node.name) || isOnlyAName(path)) continue
    const declaredIn = scopeOfDeclaration(path)
    const scope = declaredIn === program ? topLevelScope(path) : declaredIn
    if (!declaredIn) uses.push(path)
    else if (scope && !scopes.get(node.name)?.push(scope)) scopes.set(node.name, [scope])
  }
  const isShadowed = ({ node }: NodePath): boolean =>
    scopes.get(node.name)?.some(({ start, end }) => start <= node.start && node.end <= end) ?? false
  return uses.filter((use) => !isShadowed(use)).sort((a, b) => a.node.start - b.node.start)
}

export function declaresAtTopLevel(program: SyntaxNode, code: string, name: string): boolean {
  let isDeclared = false
  findReferences(program, code, new Set([name]), () => void (isDeclared = true))
  return isDeclared
}

/** Whether an identifier names a property, a label or an export, and so no variable. */
const isOnlyAName = ({ key, parent }: NodePath): boolean =>
  key === 'property' || key === 'key'
    ? !parent!.node.computed
    : key === 'label' || key === 'imported' || key === 'exported' || parent!.node.type === 'ExportSpecifier'

/** The outermost destructuring pattern in which the node is a target, or the node itself. */
function wholePattern(path: NodePath): NodePath {
  const parent = path.parent!
  switch (parent.node.type) {
    case 'Property':
      return path.key === 'value' && parent.parent!.node.type === 'ObjectPattern' ? wholePattern(parent.parent!) : path
    case 'AssignmentPattern':
      return path.key === 'left' ? wholePattern(parent) : path
    case 'ArrayPattern':
    case 'ObjectPattern':
    case 'RestElement':
      return wholePattern(parent)
    default:
      return path
  }
}

const isVarScope = ({ node, key, parent }: NodePath): boolean =>
  !parent || node.type === 'StaticBlock' || (key === 'body' && isFunction(parent))

/** Where an identifier's declaration is in force, if the identifier declares something. */
function scopeOfDeclaration(identifier: NodePath): Range | undefined {
  const { key, parent } = wholePattern(identifier)
  const owner = parent!
  if (key === 'params' || key === 'param') return owner.node
  if (key !== 'id' && key !== 'local') return undefined
  if (owner.node.type.endsWith('Expression')) return owner.node
  const { node } = closest(owner, owner.parent!.node.kind === 'var' ? isVarScope : isBlock)!
  // The `x` of `switch (x)` is outside the scope of its cases.
  return node.type === 'SwitchStatement' ? { start: node.discriminant.end, end: node.end } : node
}

/** The assignment, `++`, `--`, `for…in` or `for…of` that writes to a variable or a property. */
export function writerOf(path: NodePath): SyntaxNode | undefined {
  const { key, parent } = wholePattern(path)
  const { node } = parent!
  const isTarget = key === 'left' && /^(?:AssignmentExpression|For(?:In|Of)Statement)$/.test(node.type)
  return isTarget || node.type === 'UpdateExpression' ? node : undefined
}

/** Whether an identifier is both key and value, as in `{ name }` and `{ name = 1 }`. */
export function isShorthand({ key, parent }: NodePath): boolean {
  const holder = key === 'left' && parent!.node.type === 'AssignmentPattern' ? parent!.parent! : parent!
  return holder.node.shorthand === true && (key === 'value' || key === 'left')
}
