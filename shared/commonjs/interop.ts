/**
 * What one kind of module sees of the other. Rolldown and esbuild convert CommonJS themselves, each by rules of its
 * own, so this file also has the code that brings them into line with ours.
 */
import { isBuiltin } from 'node:module'
import { isRelative } from '../resolver/specifiers.ts'
import { lexModule } from '../syntax/lexer.ts'
import { insertAt, insertAtTop, type Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { isEsModuleFile } from '../utils/packages.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { formatOf, isEsModule, isEsModuleOnDisk, syntaxOf } from './detect.ts'

/** Marks a CommonJS file for an importer that gets Node's default export. */
export const NODE_DEFAULT_QUERY = '?cjs-node'

/**
 * Whether the default import is `module.exports` in spite of `__esModule`, as in Node. That holds where a package's ES
 * module wraps the package's own CommonJS, since such a wrapper is written for Node.
 */
export const getsNodeDefault = (source: string, importer: string): boolean =>
  isRelative(source) && isInNodeModules(importer) && isEsModuleFile(importer)

/** Whether an ES module stands in for a module of Node's, whose `require` gives what is the default export here. */
export const isPolyfillOfBuiltin = (specifier: string, id: string): boolean =>
  isBuiltin(specifier) && !id.startsWith('\0') && isEsModuleOnDisk(id)

/** Every tool takes such a file for CommonJS, if it has no module syntax. */
const PLAIN_EXPORT = /^(?:module\.exports\b|exports\.)/m
const LIKELY_EXPORT = /\btypeof (?:module|exports)\b|^[ \t]+module\.exports\s*=/m
const OWN_VARIABLE = /\b(?:var|let|const)\s+(?:module|exports)\b/
const AS_COMMONJS = '\n;module.exports'

/**
 * The edits after which Rolldown and esbuild see the format that we see. Large UMD files
 * are common, so it parses only where the text leaves a doubt that matters.
 */
export function formatEdits(code: string, path: string): { edits: Edit[]; isScript?: boolean } {
  const lexed = lexModule(code)
  const append = (text: string): Edit[] => [insertAt(code.length, text)]
  if (lexed?.hasModuleSyntax) {
    if (lexed.exports.length || !/\b(?:module|exports|this)\b/.test(code)) return { edits: [] }
  } else if (!OWN_VARIABLE.test(code) && !isEsModule(code, path)) {
    if (PLAIN_EXPORT.test(code)) return { edits: [] }
    // If this is in truth a script, it loses nothing by running as CommonJS.
    if (LIKELY_EXPORT.test(code) && isInNodeModules(path) && !isEsModuleFile(path))
      return { edits: append(AS_COMMONJS) }
  }
  const syntax = syntaxOf(code, path)
  if (!syntax) return { edits: [] }
  const format = formatOf(code, path)
  if (format !== 'commonjs') {
    return {
      edits: syntax.isCommonJs || syntax.topLevelThis ? append('\n;export {}') : [],
      isScript: format === 'script',
    }
  }
  if (syntax.ownNames.length) return { edits: [] }
  if (!syntax.redeclares) return { edits: append(AS_COMMONJS) }
  // Rolldown would take `var exports = exports || {}` for a new variable.
  const open = insertAtTop(code, '(function (module, exports) {')
  return { edits: [open, ...append('\n}).call(this, module, exports)')] }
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
