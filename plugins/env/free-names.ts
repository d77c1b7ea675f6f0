import { escapeRegExp } from '../../shared/utils/escape.ts'

/** Any ESTree node. The walk reads the few properties that it needs by name. */
export interface SyntaxNode {
  type: string
  start: number
  end: number
  [property: string]: any
}

/** A node with the way to it from the root. */
export interface Path {
  node: SyntaxNode
  /** The parent's property that holds the node. */
  key: string
  parent?: Path
}

const FUNCTION = /^(?:FunctionDeclaration|FunctionExpression|ArrowFunctionExpression)$/
const BLOCK = /^(?:Program|BlockStatement|StaticBlock|SwitchStatement|For(?:In|Of)?Statement)$/

/** The uses of `names` that no declaration of the module covers. The name `import` finds each `import.meta`. */
export function findFreeNames(program: SyntaxNode, code: string, names: Set<string>): Path[] {
  const words = [...names].map((name) => (name === 'import' ? 'import(?=\\s*[./])' : escapeRegExp(name)))
  const offsets = Array.from(
    code.matchAll(new RegExp(`(?<![\\w$])(?:${words.join('|')})(?![\\w$])`, 'g')),
    (m) => m.index,
  )
  const uses: Path[] = []
  const scopes = new Map<string, SyntaxNode[]>()
  // Only the branches whose text holds one of the names are entered, so a large module costs little more than its parse.
  const paths: Path[] = [{ node: program, key: '' }]
  for (const path of paths) {
    const { node } = path
    if (node.type === 'MetaProperty') {
      if (node.meta.name === 'import') uses.push(path)
    } else if (node.type !== 'Identifier') {
      for (const key in node) {
        for (const child of Array.isArray(node[key]) ? node[key] : [node[key]]) {
          if (child?.type && holdsAny(offsets, child)) paths.push({ node: child, key, parent: path })
        }
      }
    } else if (names.has(node.name) && !isOnlyAName(path)) {
      const scope = declaredScope(path)
      if (!scope) uses.push(path)
      else if (!scopes.get(node.name)?.push(scope)) scopes.set(node.name, [scope])
    }
  }
  const isCovered = ({ node }: Path): boolean =>
    scopes.get(node.name)?.some(({ start, end }) => start <= node.start && node.end <= end) ?? false
  return uses.filter((use) => !isCovered(use))
}

function holdsAny(sortedOffsets: number[], { start, end }: SyntaxNode): boolean {
  let [low, high] = [0, sortedOffsets.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (sortedOffsets[middle] < start) low = middle + 1
    else high = middle
  }
  return sortedOffsets[low] < end
}

/** Whether an identifier names a property, a label or an export, and so no variable. */
const isOnlyAName = ({ key, parent }: Path): boolean =>
  key === 'property' || key === 'key'
    ? !parent!.node.computed
    : ['label', 'imported', 'exported'].includes(key) || parent!.node.type === 'ExportSpecifier'

/** The outermost destructuring pattern in which the node is a target, or the node itself. */
export function wholePattern(path: Path): Path {
  const parent = path.parent!
  const { type } = parent.node
  if (type === 'Property') {
    return path.key === 'value' && parent.parent!.node.type === 'ObjectPattern' ? wholePattern(parent.parent!) : path
  }
  const isTarget =
    type === 'AssignmentPattern' ? path.key === 'left' : /^(?:(?:Array|Object)Pattern|RestElement)$/.test(type)
  return isTarget ? wholePattern(parent) : path
}

function closest(path: Path, test: (path: Path) => boolean): SyntaxNode {
  while (path.parent && !test(path)) path = path.parent
  return path.node
}

const isBlock = ({ node }: Path): boolean => BLOCK.test(node.type)
const isVarScope = ({ node, key, parent }: Path): boolean =>
  node.type === 'StaticBlock' || (key === 'body' && FUNCTION.test(parent!.node.type))

/** The node in which an identifier's declaration is in force, if the identifier declares something. */
function declaredScope(identifier: Path): SyntaxNode | undefined {
  const { key, parent } = wholePattern(identifier)
  const owner = parent!
  if (key === 'params' || key === 'param') return owner.node
  if (key === 'local') return closest(owner, isBlock)
  if (key !== 'id') return undefined
  if (owner.node.type.endsWith('Expression')) return owner.node
  return closest(owner, owner.parent!.node.kind === 'var' ? isVarScope : isBlock)
}
