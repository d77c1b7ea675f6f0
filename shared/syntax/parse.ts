import type { CallExpression, Expression, Node, SpreadElement } from 'estree'
import type { ParseAst, PluginContext } from 'rollup'
import { pathOf, SCRIPT_ID } from '../bundler/ids.ts'
import { lazyRequire } from '../utils/lazy.ts'

const parser = lazyRequire<typeof import('rollup/parseAst')>('rollup/parseAst')

/** Rollup's parser, for code that has no plugin context. */
export const parseAst: ParseAst = (code, options) => parser().parseAst(code, options)
import { attempt } from '../utils/errors.ts'

/** A node with its offsets in the module's code. */
export type Located<T = Expression | SpreadElement> = T & { start: number; end: number }

/** The wrapper lets the arguments use `await` and `yield`. */
const CALL_START = 'async function*f(){f'
const MAX_PARENTHESES = 200

/** Parses only the argument list whose `(` is at `open`. `end` is the offset after its `)`. */
export function parseArguments(
  context: Pick<PluginContext, 'parse'>,
  code: string,
  open: number,
): { args: Located[]; end: number } | undefined {
  let end = open
  // The list ends at the first `)` with which it parses.
  for (let tries = 0; tries < MAX_PARENTHESES && (end = code.indexOf(')', end) + 1); tries++) {
    const program = attempt(() => context.parse(`${CALL_START}${code.slice(open, end)}}`))
    if (!program) continue
    const call: CallExpression = (program.body[0] as any).body.body[0].expression
    return { args: shifted(call.arguments, open - CALL_START.length) as Located[], end }
  }
  return undefined
}

function shifted(value: unknown, by: number): unknown {
  if (Array.isArray(value)) return value.map((item) => shifted(item, by))
  if (typeof value !== 'object' || value === null || !('type' in value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      key === 'start' || key === 'end' ? (item as number) + by : shifted(item, by),
    ]),
  )
}

/** The fixed parts of a string, template or concatenation. One part is a constant; between two parts stands a variable. */
export function stringParts(node: Node): string[] {
  if (node.type === 'Literal' && typeof node.value === 'string') return [node.value]
  if (node.type === 'TemplateLiteral') return node.quasis.map((quasi) => quasi.value.cooked ?? '')
  const operands = operandsOf(node)?.map(stringParts) ?? [['', '']]
  return operands.reduce((left, right) => [...left.slice(0, -1), left.at(-1)! + right[0], ...right.slice(1)])
}

/** What `+` joins, or `concat`, which is how compilers lower a template. */
function operandsOf(node: Node): Node[] | undefined {
  if (node.type === 'BinaryExpression' && node.operator === '+') return [node.left, node.right]
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined
  const { object, property, computed } = node.callee
  const isConcat = !computed && property.type === 'Identifier' && property.name === 'concat'
  return isConcat && object.type !== 'ArrayExpression' ? [object, ...node.arguments] : undefined
}

export const isIdentifierName = (name: string): boolean => /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(name)

/** Whether code holds the comment that tells plugins to leave an expression alone. */
export const hasIgnoreComment = (code: string): boolean => /\/\*\s*@vite-ignore\s*\*\//.test(code)

/** What to do about a module that is not valid JavaScript after every plugin has run. */
export const syntaxRemedy = (id: string): string =>
  SCRIPT_ID.test(pathOf(id))
    ? 'Correct the syntax. If it is JSX, name the file .jsx or .tsx.'
    : pathOf(id).endsWith('.node')
      ? 'A native addon cannot be bundled. List it, or its package, in `external`.'
      : 'Add a plugin for this kind of file, or list it in assetsInclude to import its URL.'
