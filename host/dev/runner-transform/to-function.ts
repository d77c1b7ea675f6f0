import { Script } from 'node:vm'
import { parseAst } from '../../../shared/syntax/parse.ts'
import {
  closest,
  findReferences,
  isFunction,
  isShorthand,
  nodesAround,
  writerOf,
  type NodePath,
  type SyntaxNode,
} from '../../../shared/syntax/scope.ts'
import { insertAt, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { attempt, problem } from '../../../shared/utils/errors.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import type { ModuleShape } from '../../runner/linker/definition.ts'
import { mayAssign } from './assignments.ts'
import { endsLine, erase, readModuleSyntax, type ModuleSyntax } from './module-syntax.ts'

/** An ES module as the two halves of a `ModuleDefinition`. */
export interface ModuleFunction {
  shape: ModuleShape
  /** The expression of its `body`. The module's lines follow its first line, in their order. */
  code: string
  /** The edits that move columns, at offsets of the module. */
  shifts: Edit[]
  /** The offset in the module of each request's statement. */
  requestStarts: number[]
}

/** The lexer reports nothing for an empty list. */
const EMPTY_EXPORT = /\bexport\s*\{(?:\s|\/\/.*|\/\*[^]*?\*\/)*\}/

function parseModule(code: string, file: string): SyntaxNode {
  try {
    // Without an export, the parser may take the code for a script, where `await (x)` is a call.
    const program = parseAst(`${code}\nexport{}`)
    program.body.pop()
    return program
  } catch (error) {
    const { message, pos } = error as Error & { pos?: number }
    throw problem({ code: 'PARSE_ERROR', cause: message, remedy: 'Fix the syntax.', file, source: code, at: pos })
  }
}

/** V8 tells many times faster than a parser. */
const isPlainFunctionBody = (body: string): boolean =>
  Boolean(attempt(() => new Script(`function f(){"use strict";${body}\n}`)))

/** Whether code may await at its top level, or have a syntax error that no compiler has reported with its place. */
function isDoubtful(body: string, file: string): boolean {
  // In a plain function these would pass as uses of a variable named `await`.
  if (/\bawait[ \t]*[-+/([`\r\n]/.test(body)) return true
  const isAsWritten = /\.m?js$/.test(file) && !isInNodeModules(file)
  return (isAsWritten || /\bawait\b/.test(body)) && !isPlainFunctionBody(body)
}

function unusedName(code: string): string {
  for (let number = 0; ; number++) {
    const name = `$${number.toString(36).padStart(2, 'w')}$`
    if (!code.includes(name)) return name
  }
}

/** JavaScript counts two more characters as line breaks than JSON does. */
export const jsonOnOneLine = (value: object): string =>
  JSON.stringify(value).replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`)

/** Whether an identifier starts what `new` constructs, as `a` does in `new a.b()`. */
function isConstructed({ key, parent }: NodePath): boolean {
  if (key === 'object' || key === 'tag') return isConstructed(parent!)
  return key === 'callee' && parent!.node.type === 'NewExpression'
}

const isAwait = ({ node }: NodePath): boolean =>
  node.type === 'AwaitExpression' || node.await || node.kind === 'await using'

const hasTopLevelAwait = (program: SyntaxNode, code: string): boolean =>
  nodesAround(program, code, /\bawait\b/g).some((path) => isAwait(path) && !closest(path, isFunction))

/** An import is a function in a live module: `name()` reads it, and a call of the result has no `this`. */
function editImport(use: NodePath, isGetter: boolean, context: string): Edit[] {
  const { node } = use
  const key = isShorthand(use) ? `${node.name}:` : ''
  if (writerOf(use)) {
    return [
      insertAt(node.start, `${key}${context}.constant(()=>`),
      insertAt(node.end, `${isGetter ? '()' : ''}).value`),
    ]
  }
  if (!isGetter) return []
  return isConstructed(use)
    ? [insertAt(node.start, '('), insertAt(node.end, '())')]
    : [insertAt(node.start, key), insertAt(node.end, '()')]
}

/** Makes a write to an exported variable reach the modules that keep a copy. */
function editWrite(writer: SyntaxNode, getter: number, context: string): Edit[] {
  const call = `${context}.changed(${getter},`
  return 'body' in writer
    ? [insertAt(writer.body.start, `if(${call}0));else `)]
    : [insertAt(writer.start, call), insertAt(writer.end, ')')]
}

function editFromTree(
  program: SyntaxNode,
  syntax: ModuleSyntax,
  shape: ModuleShape,
  code: string,
  context: string,
): Edit[] {
  const { imports, variables } = syntax
  const names = new Set([...imports.keys(), ...variables.keys()])
  const ofImports: Edit[] = []
  const ofWrites: Edit[] = []
  // The top level declares these very variables, so only an inner declaration shadows them.
  for (const use of findReferences(program, code, names, () => undefined)) {
    const { name } = use.node
    const imported = imports.get(name)
    const writer = writerOf(use)
    if (imported) ofImports.push(...editImport(use, !!shape.live && imported[1] !== null, context))
    else if (writer) ofWrites.push(...editWrite(writer, variables.get(name)!, context))
  }
  if (hasTopLevelAwait(program, code)) shape.async = true
  if (ofWrites.length) shape.mutable = true
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' || statement.declaration || statement.source) continue
    if (!statement.specifiers.length) syntax.edits.push(erase(code, statement.start, statement.end))
  }
  // At one offset a loop's notice comes first, and a wrapper opens before a name's edit and closes after it.
  const isLoop = ({ text }: Edit): boolean => text.startsWith('if')
  const isClosing = ({ text }: Edit): boolean => text === ')'
  const opening = ofWrites.filter((edit) => !isLoop(edit) && !isClosing(edit))
  return [...ofWrites.filter(isLoop), ...opening, ...ofImports, ...ofWrites.filter(isClosing)].filter(
    ({ text }) => text,
  )
}

function shapeOf({ requests, attributes, imports, locals, forwards, stars }: ModuleSyntax): ModuleShape {
  const lists = Object.entries({ requests, imports: [...imports.values()], locals, forwards, stars })
  return { ...Object.fromEntries(lists.filter(([, list]) => list.length)), ...(attributes && { attributes }) }
}

/**
 * Turns an ES module into a function for the linker.
 *
 * Imports become local variables that the linker keeps current, which needs only the lexer. That is exact unless the
 * module can run before what it imports has finished, or imports from a module that the linker doesn't run. Then it
 * must be `live`: it is parsed, and each use of an import reads through a function.
 */
export function toFunction(code: string, file: string, live: boolean): ModuleFunction {
  const context = unusedName(code)
  const defaultName = `${context}d`
  const syntax = readModuleSyntax(code, file, context, defaultName)
  const { imports, variables, constants } = syntax
  const shape = shapeOf(syntax)
  if (live && shape.imports?.some(([, name]) => name !== null)) shape.live = true

  let body = spliceEdits(code, syntax.edits)
  let shifts: Edit[] = []
  const assignable = new Set([...imports.keys(), ...[...variables.keys()].filter((name) => !constants.has(name))])
  if (shape.live || EMPTY_EXPORT.test(body) || mayAssign(body, assignable) || isDoubtful(body, file)) {
    shifts = editFromTree(parseModule(code, file), syntax, shape, code, context)
    body = spliceEdits(code, [...syntax.edits, ...shifts])
  }
  shifts.push(...syntax.edits.filter(({ start, end, text }) => text.length !== end - start && !endsLine(code, end)))

  const names = [...imports.keys()]
  // One function for all: with one for each import, the page's main thread would stop to compile every one of them.
  const cases = names.map((name, index) => `case ${index}:${name}=${context}v;break;`).join('')
  const setImport = `(function(${context}i,${context}v){switch(${context}i){${cases}}})`
  const getters = [...variables.keys()].map((name) =>
    name === defaultName ? `()=>${context}.named(${name},"${name}")` : `()=>${name}`,
  )
  // The parentheses make V8 compile the function at once, not twice.
  const head =
    `(${shape.async ? 'async ' : ''}function*(${context}){${names.length ? `let ${names};` : ''}` +
    `${context}.bind(${setImport},[${getters}]);yield;`
  return { shape, code: `${head}\n${body}\n})`, shifts, requestStarts: syntax.requestStarts }
}

/** The expression of a whole `ModuleDefinition`, with the function's lines. */
export const definitionCode = ({ shape, code }: ModuleFunction): string => `{...${jsonOnOneLine(shape)},body:${code}}`
