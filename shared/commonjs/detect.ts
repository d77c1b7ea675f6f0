/**
 * The one rule for what is CommonJS. The first line that fits decides:
 *
 * 1. `.mjs`, `.mts`, an `export`, `import.meta` or a top-level `await` make an ES module.
 * 2. So does an `import` statement, unless the code counts on `module.exports` or `exports`, and so cannot run as one.
 * 3. `.cjs`, `.cts`, a top-level `return`, or an undeclared `module`, `exports` or `require` make CommonJS.
 * 4. So does a top-level `this`, outside a `"type": "module"` package.
 * 5. Anything else is a script: it can be imported or required, and exports nothing.
 */
import { isAbsolute } from 'node:path'
import { lexModule } from '../syntax/lexer.ts'
import { parseAst } from '../syntax/parse.ts'
import {
  closest,
  declaresAtTopLevel,
  findReferences,
  isFunction,
  nodesAround,
  type NodePath,
  type SyntaxNode,
} from '../syntax/scope.ts'
import { attempt } from '../utils/errors.ts'
import { shortHash } from '../utils/hash.ts'
import { isEsModuleFile } from '../utils/packages.ts'
import { isFile, isInNodeModules } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'
import { requiresIn, type Requires } from './requires.ts'

export type Format = 'module' | 'commonjs' | 'script'

/** What a file's syntax tree shows. */
export interface Syntax extends Requires {
  /** It has an `export`, `import.meta` or a top-level `await`. */
  isModule: boolean
  importStatements: { start: number; end: number }[]
  /** It has a top-level `return`, or uses a variable that only CommonJS is given. */
  isCommonJs: boolean
  /** It uses `module.exports` or a property of `exports`, and never tests whether they exist. */
  needsExports: boolean
  /** A `tested` one is ready to be undefined, as in `this || self`. */
  topLevelThis?: 'used' | 'tested'
  /** Which of `module` and `exports` it declares with `let`, `const` or `class`. */
  ownNames: string[]
  /** It declares one of them with `var`. */
  redeclares: boolean
}

const USES_EXPORTS = /\bmodule\s*\.\s*exports\b|\bexports\s*[.[]/
const AWAIT = /(?<![\w$./])await\b/

const isTopLevel = (path: NodePath): boolean => !closest(path, isFunction)

const bindsThis = (path: NodePath): boolean =>
  (isFunction(path) && path.node.type !== 'ArrowFunctionExpression') ||
  path.node.type === 'StaticBlock' ||
  (path.key === 'value' && /^(?:PropertyDefinition|AccessorProperty)$/.test(path.parent!.node.type))

const isTypeOf = ({ parent }: NodePath): boolean => parent!.node.operator === 'typeof'

const isTested = (path: NodePath): boolean =>
  isTypeOf(path) || path.key === 'test' || (path.key === 'left' && path.parent!.node.type === 'LogicalExpression')

function readSyntax(program: SyntaxNode, code: string): Syntax {
  const statements: SyntaxNode[] = program.body
  const nodes = (word: RegExp, test: (node: SyntaxNode) => boolean): NodePath[] =>
    nodesAround(program, code, word).filter(({ node }) => test(node))
  // Most of a large file is in functions, where `return` and `this` say nothing.
  const outside = nodesAround(program, code, /\b(?:this|return)\b/g, (path) => !bindsThis(path))
  const thises = outside.filter(({ node }) => node.type === 'ThisExpression')

  const ownNames: string[] = []
  let redeclares = false
  const uses = findReferences(program, code, new Set(['module', 'exports']), (declared) => {
    const declaration = closest(declared, ({ node }) => node.type.endsWith('Declaration'))!.node
    // In CommonJS, `var exports = exports || {}` names the variable that is there already.
    redeclares ||= declaration.kind === 'var'
    if (declaration.kind === 'var') return undefined
    if (declaration.type !== 'FunctionDeclaration') ownNames.push(declared.node.name)
    return program
  })
  const requires = requiresIn(program, code)
  const isExportsUse = ({ node, key, parent }: NodePath): boolean =>
    key === 'object' && (node.name === 'exports' || parent!.node.property.name === 'exports')

  return {
    ...requires,
    isModule:
      statements.some(({ type }) => type.startsWith('Export')) ||
      nodes(/\bimport\s*\./g, (node) => node.type === 'MetaProperty').length > 0 ||
      nodes(/\bawait\b/g, (node) => node.type === 'AwaitExpression' || node.await === true).some(isTopLevel),
    importStatements: statements
      .filter(({ type }) => type === 'ImportDeclaration')
      .map(({ start, end }) => ({ start, end })),
    isCommonJs:
      uses.length > 0 ||
      requires.usesRequire ||
      outside.some((path) => path.node.type === 'ReturnStatement' && isTopLevel(path)),
    needsExports:
      uses.some(isExportsUse) &&
      !uses.some(isTypeOf) &&
      !['module', 'exports'].some((name) => declaresAtTopLevel(program, code, name)),
    topLevelThis: thises.length ? (thises.some(isTested) ? 'tested' : 'used') : undefined,
    ownNames,
    redeclares,
  }
}

/** The last answer for each file, as its format and its `require` calls are asked for at different times. */
const known = new Map<string, { digest: string; syntax: Syntax | undefined }>()

/** Reads a file's tree. Code that is not plain JavaScript gives nothing. */
export function syntaxOf(code: string, path: string): Syntax | undefined {
  const digest = shortHash(code, 16)
  if (known.get(path)?.digest !== digest) {
    const program = attempt(() => parseAst(code, { allowReturnOutsideFunction: true }))
    known.set(path, { digest, syntax: program && readSyntax(program as SyntaxNode, code) })
  }
  return known.get(path)!.syntax
}

/** For TypeScript and JSX as they lie on the disk. Their compiled code is judged by its tree. */
function guessFormat(code: string, hasModuleSyntax = /^\s*(?:import|export)\b/m.test(code)): Format {
  if (hasModuleSyntax) return 'module'
  return /\brequire\s*\(|\bexports\b|\btypeof module\b/.test(code) ? 'commonjs' : 'script'
}

/** Whether a top-level `this` means `exports`. The project's own code that is ready to do without it is left as it is. */
const exportsThroughThis = ({ topLevelThis }: Syntax, path: string): boolean =>
  (topLevelThis === 'used' || (topLevelThis === 'tested' && isInNodeModules(path))) &&
  isAbsolute(path) &&
  !isEsModuleFile(path)

export function formatOf(code: string, path: string): Format {
  if (/\.m[jt]s$/.test(path)) return 'module'
  const lexed = lexModule(code)
  if (lexed?.hasModuleSyntax && (lexed.exports.length || !USES_EXPORTS.test(code))) return 'module'
  const syntax = syntaxOf(code, path)
  if (!syntax) return guessFormat(code, lexed?.hasModuleSyntax)
  if (syntax.isModule || (syntax.importStatements.length && !syntax.needsExports)) return 'module'
  return syntax.isCommonJs || /\.c[jt]s$/.test(path) || exportsThroughThis(syntax, path) ? 'commonjs' : 'script'
}

/** Whether the format is `module`. Unlike `formatOf`, it seldom has to parse. */
export function isEsModule(code: string, path: string): boolean {
  const isRuledOut = !/\.m[jt]s$/.test(path) && lexModule(code)?.hasModuleSyntax === false && !AWAIT.test(code)
  return !isRuledOut && formatOf(code, path) === 'module'
}

/** Any other id is some plugin's ES module. */
const isScriptOnDisk = (id: string): boolean => /\.(?:c?[jt]s|[jt]sx)$/.test(id) && isFile(id)

export const formatOfFile = (id: string): Format => (isScriptOnDisk(id) ? formatOf(readScript(id), id) : 'module')

export const isEsModuleOnDisk = (id: string): boolean => !isScriptOnDisk(id) || isEsModule(readScript(id), id)
