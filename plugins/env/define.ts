/** Finds the dotted names of `define` and `import.meta.env` in a module's syntax tree, and replaces them. */
import type { PluginContext, TransformResult } from 'rollup'
import { findReferences, isShorthand, writerOf, type NodePath, type SyntaxNode } from '../../shared/syntax/scope.ts'
import { applyEdits, type Edit } from '../../shared/utils/edits.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import type { EnvOptions } from './options.ts'
import { ENV, keepsProcessEnv, type Replacements } from './values.ts'

const DOTTED_NAME = /^[$_\p{ID_Start}][$\p{ID_Continue}]*(?:\.[$_\p{ID_Start}][$\p{ID_Continue}]*)*$/u
const STRING_LITERAL = /^"[^"\\]*(?:\\.[^"\\]*)*"$/
const CONSTANT = /^(?:true|false|null|undefined|this|NaN|Infinity)$/
const STATEMENT_LIST = /^(?:Program|BlockStatement|StaticBlock|SwitchCase)$/

export const isDottedName = (text: string): boolean => DOTTED_NAME.test(text)

/** The name that a key of `define` is about: a key may start with `typeof`. */
export const subjectOf = (key: string): string => key.replace(/^typeof /, '')

/** A hook filter for code that may use one of the dotted names. */
export function mentionPattern(keys: string[]): RegExp {
  const separator = `\\s*(?:\\??\\.|(?:\\?\\.)?\\[\\s*["'\`])\\s*`
  const patterns = keys.map((key) => subjectOf(key).split('.').map(escapeRegExp).join(`(?:["'\`]\\s*\\])?${separator}`))
  return new RegExp(patterns.join('|'))
}

/** The edits that replace each free use of a dotted name. Of names that start alike, the longest wins. */
export function findReplacements(program: SyntaxNode, code: string, replacements: Replacements): Edit[] {
  const roots = new Set([...replacements.keys()].map((key) => subjectOf(key).split('.')[0]))
  return findReferences(program, code, roots).flatMap((use) => {
    for (const [path, name] of chainFrom(use).reverse()) {
      const text = replacements.get(name) ?? otherProperty(name, replacements)
      if (text !== undefined && (!isWritten(path) || isAssignable(text))) return [toEdit(path, text)]
    }
    return []
  })
}

/** The replacement of `a.b.*`, which stands for each property of `a.b` that has none of its own. */
function otherProperty(name: string, replacements: Replacements): string | undefined {
  const dot = name.lastIndexOf('.')
  return name.slice(dot + 1) in Object.prototype ? undefined : replacements.get(`${name.slice(0, dot)}.*`)
}

/** `a`, `a.b`, `a.b.c` and perhaps `typeof a.b.c`, as far as the code names the properties. */
function chainFrom(root: NodePath): [NodePath, string][] {
  const chain: [NodePath, string][] = [[root, root.node.name ?? 'import.meta']]
  for (;;) {
    const [{ key, parent }, name] = chain.at(-1)!
    const { node } = parent!
    const property = key === 'object' && node.type === 'MemberExpression' ? propertyName(node) : undefined
    if (node.type === 'UnaryExpression' && node.operator === 'typeof') return [...chain, [parent!, `typeof ${name}`]]
    if (property === undefined) return chain
    chain.push([parent!, `${name}.${property}`])
  }
}

function propertyName({ computed, property }: SyntaxNode): string | undefined {
  if (!computed) return property.type === 'Identifier' ? property.name : undefined
  const isPlainTemplate = property.type === 'TemplateLiteral' && !property.expressions.length
  const name = isPlainTemplate ? property.quasis[0].value.cooked : property.value
  return typeof name === 'string' && !name.includes('.') ? name : undefined
}

function isWritten(path: NodePath): boolean {
  if (path.parent!.node.type === 'ChainExpression') return isWritten(path.parent!)
  return Boolean(writerOf(path)) || path.parent!.node.operator === 'delete'
}

const isAssignable = (text: string): boolean => isDottedName(text) && !CONSTANT.test(text)

function toEdit(path: NodePath, replacement: string): Edit {
  const { start, end, name } = path.node
  const standsAlone = isDottedName(replacement) || STRING_LITERAL.test(replacement)
  const text = standsAlone ? replacement : `(${replacement}${replacement.includes('//') ? '\n' : ''})`
  if (isShorthand(path)) return { start, end, text: `${name}: ${text}` }
  // Without semicolons, a statement that starts with a parenthesis would continue the one before.
  return { start, end, text: !standsAlone && startsStatement(path) ? `;${text}` : text }
}

function startsStatement(path: NodePath): boolean {
  for (let outer = path.parent; outer?.node.start === path.node.start; outer = outer.parent) {
    if (outer.node.type === 'ExpressionStatement') return STATEMENT_LIST.test(outer.parent!.node.type)
  }
  return false
}

/** Data and styles hold no code, and their text is often large. */
export const NOT_CODE = /\.(?:json5?|css|less|s[ac]ss|styl)$|[?&]raw(?:&|$)/i

/** The hook filter for code in which something may be replaced. */
export const replaceableCode = (options: EnvOptions, ...more: string[]): RegExp =>
  mentionPattern([
    ENV,
    ...(keepsProcessEnv(options) ? [] : ['process.env']),
    ...Object.keys(options.define ?? {}),
    ...more,
  ])

/** The module's syntax tree, unless it is in a language that another plugin has yet to compile. */
export function tryParse(context: PluginContext, code: string): SyntaxNode | undefined {
  const parse = (jsx: boolean): SyntaxNode => context.parse(code, { allowReturnOutsideFunction: true, jsx })
  return attempt(() => parse(false)) ?? attempt(() => parse(true))
}

export const replaceIn = (
  program: SyntaxNode,
  code: string,
  replacements: Replacements,
  { sourcemap }: EnvOptions,
): Promise<TransformResult> => applyEdits(code, findReplacements(program, code, replacements), sourcemap)
