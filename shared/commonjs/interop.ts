/**
 * What one kind of module sees of the other. Rolldown and esbuild convert CommonJS themselves, each by rules of its
 * own, so this file also has the code that brings them into line with ours.
 */
import { isBuiltin } from 'node:module'
import { isRelative } from '../resolver/specifiers.ts'
import { lexModule } from '../syntax/lexer.ts'
import { jsString } from '../utils/escape.ts'
import { isEsModuleFile } from '../utils/packages.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { formatOf, isEsModuleOnDisk, syntaxOf } from './detect.ts'

/** Marks a CommonJS file for an importer that gets Node's default export. */
export const NODE_DEFAULT_QUERY = '?cjs-node'

/**
 * Whether the default import is `module.exports` in spite of `__esModule`, as in Node. That holds where a package's ES
 * module wraps the package's own CommonJS, since such a wrapper is written for Node.
 */
export const getsNodeDefault = (source: string, importer: string): boolean =>
  isRelative(source) && isInNodeModules(importer) && isEsModuleFile(importer)

/** Whether an ES module stands in for a module of Node's, whose `require` gives what is the default export here. */
export const standsInForBuiltin = (specifier: string, id: string): boolean =>
  isBuiltin(specifier) && !id.startsWith('\0') && isEsModuleOnDisk(id)

/** Every tool takes such a file for CommonJS, if it has no module syntax. */
export const PLAIN_EXPORT = /^(?:module\.exports\b|exports\.)/m

/** Text to append to a file, after which Rolldown and esbuild see the format that we see. */
export function formatMarker(code: string, path: string): string {
  const lexed = lexModule(code)
  const isPlain = lexed?.hasModuleSyntax
    ? lexed.exports.length > 0 || !/\b(?:module|exports|this)\b/.test(code)
    : PLAIN_EXPORT.test(code)
  const syntax = isPlain ? undefined : syntaxOf(code, path)
  if (!syntax) return ''
  if (formatOf(code, path) === 'commonjs') return syntax.ownNames.includes('module') ? '' : '\n;module.exports'
  return syntax.isCommonJs || syntax.topLevelThis ? '\n;export {}' : ''
}

/**
 * An ES module to import in place of a CommonJS file. Its default export does not depend on the importer's package.
 * `names` is the id of a module with the code of `allNamesCode`.
 */
export const facadeCode = (file: string, names: string, runtime: string, isNodeDefault = false): string =>
  [
    `import { __defaultOf } from ${jsString(runtime)}`,
    `export * from ${jsString(names)}`,
    `export default ${isNodeDefault ? '' : '__defaultOf'}(require(${jsString(file)}))`,
  ].join('\n')

/**
 * The `then` of a module to `import()` in place of a CommonJS file. A chunk cannot export names that show only at run
 * time, but `import()` gives whatever a `then` on its result resolves to. The code must import `__thenFor`.
 */
export const lazyImportCode = (file: string, isNodeDefault: boolean): string =>
  `__thenFor(require(${jsString(file)}), ${isNodeDefault})`

/** `export *` passes on only own properties, but the methods of an exported instance can be imported too. */
export const allNamesCode = (file: string, runtime: string): string =>
  `import { __withInherited } from ${jsString(runtime)}\nmodule.exports = __withInherited(require(${jsString(file)}))`
