// esbuild converts CommonJS by rules of its own. It agrees with ours on nearly every file, and is much faster when no
// plugin sees each one. So a layer is bundled once, and again with corrections only if the result shows a difference.
import { dirname, extname } from 'node:path'
import type { BuildResult, Metafile } from 'esbuild'
import { formatOf, formatOfFile, isEsModule, syntaxOf } from '../../../shared/commonjs/detect.ts'
import { formatEdits } from '../../../shared/commonjs/interop.ts'
import { expandRequires, VARIABLE_REQUIRE } from '../../../shared/commonjs/variable-requires.ts'
import { insertAt, type Edit } from '../../../shared/utils/edits.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { isEsModuleFile } from '../../../shared/utils/packages.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import { isFileInput } from './layer.ts'
import { lexedExportsOf } from './shared-files.ts'

/** esbuild's message for `module.exports` in a `"type": "module"` package. It is silent in node_modules unless asked. */
export const COMMONJS_IN_ESM = 'commonjs-variable-in-esm'

/** esbuild has files import its helpers, and the objects of `define`. */
const isInjected = (path: string): boolean => path.startsWith('<')

/** Whether a file is to be imported through a facade. That does a script no harm, so a large file need not be parsed. */
export function needsFacade(file: string): boolean {
  if (!/\.c?[jt]s$/.test(file) || !isFile(file)) return false
  const code = readScript(file)
  return !isEsModule(code, file) && (/\bexports\b/.test(code) || formatOf(code, file) === 'commonjs')
}

/** Whether `__esModule` may be set on what a file exports. Without that mark, all rules give the same default export. */
function mayBeMarked(start: string, { inputs }: Metafile, root: string): boolean {
  const paths = new Set([start])
  for (const path of paths) {
    const file = resolvePath(root, path)
    if (inputs[path]?.format !== 'cjs' || !isFile(file) || readScript(file).includes('__esModule')) return true
    for (const entry of inputs[path].imports) if (!isInjected(entry.path)) paths.add(entry.path)
  }
  return false
}

/** Whether esbuild has applied a rule of its own where ours gives another result, or may. */
export function differsFromOurRule({ metafile, warnings, outputFiles }: BuildResult, root: string): boolean {
  const { inputs } = metafile!
  const isInModulePackage = memoize((folder: string) => isEsModuleFile(`${folder}/index.js`))
  const isCommonJs = (path: string): boolean => formatOfFile(resolvePath(root, path)) === 'commonjs'
  const isConverted = (path: string): boolean =>
    isFileInput(path) && extname(path) === '.js' && inputs[path]?.format === 'cjs'
  const isMarked = memoize((path: string) => mayBeMarked(path, metafile!, root))
  // esbuild's `export *` leaves out inherited names.
  const passesOn = (path: string, specifier?: string): boolean =>
    lexedExportsOf(resolvePath(root, path))?.some(
      (entry) => entry.type === 'reexport-all' && entry.from === specifier,
    ) ?? true

  function isMisread(path: string): boolean {
    const imports = inputs[path].imports.filter(({ kind }) => kind !== 'require-call')
    for (const { kind, path: to, original } of imports) {
      if (isConverted(to) && (kind !== 'import-statement' || isMarked(to) || passesOn(path, original))) return true
    }
    if (!isConverted(path)) return false
    const hasStatement = imports.some(({ kind, path: to }) => kind === 'import-statement' && !isInjected(to))
    return (hasStatement || isInModulePackage(dirname(resolvePath(root, path)))) && !isCommonJs(path)
  }

  return (
    Object.keys(inputs).filter(isFileInput).some(isMisread) ||
    warnings.some(({ id, location }) => id === COMMONJS_IN_ESM && location && isCommonJs(location.file)) ||
    // What esbuild makes of a `require` with a variable.
    outputFiles!.some(({ path, text }) => path.endsWith('.js') && /\bglobRequire\w* = __glob\(/.test(text))
  )
}

/** The changes after which esbuild reads a file as we do. */
export function commonJsEdits(code: string, path: string, runsInNode: boolean): Edit[] {
  const calls = (!runsInNode && VARIABLE_REQUIRE.test(code) && syntaxOf(code, path)?.variableCalls) || []
  const { edits, appended } = expandRequires(calls, path).rewrite()
  return [...edits, ...(appended ? [insertAt(code.length, appended)] : []), ...formatEdits(code, path).edits]
}
