import type { DynamicImport, StaticImport } from 'es-module-lexer'
import type { PluginContext } from 'rollup'
import { cacheable, reliesOn } from '../bundler/cacheable.ts'
import { isRelative } from '../resolver/specifiers.ts'
import { isCommonJsStub } from '../resolver/stubs.ts'
import { bindingsOf, importedNames } from '../syntax/import-clause.ts'
import { lexModule } from '../syntax/lexer.ts'
import type { Plugin } from '../types/plugin.ts'
import { applyEdits, insertAt, insertAtTop, type Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { memoize } from '../utils/lazy.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { formatOfFile } from './detect.ts'
import { NODE_DEFAULT_QUERY } from './interop.ts'
import { BODY_QUERY } from './link.ts'
import { NAMESPACE_EXPORT } from './runtime.ts'

export const IMPORTS_PLUGIN = 'web:commonjs-imports'

/** What the dependency optimizer puts in the `meta` of an import that it resolves. */
export interface PreBundledMeta {
  /** For a CommonJS package, the names that its bundle exports. */
  preBundled: { commonJsNames?: ReadonlySet<string> }
}

const NO_NAMES: ReadonlySet<string> = new Set()

/** Rewrites one statement to read from the namespace object. Declarations go to the top, as imports are hoisted. */
function rewriteStatement(code: string, entry: StaticImport, object: string): { edit: Edit; declarations: string } {
  const isExport = code.startsWith('export', entry.importStart)
  const bindings = bindingsOf(code, entry).map((binding, index) => ({
    ...binding,
    variable: isExport ? `${object}_${index}` : binding.local,
  }))
  const values = bindings.map(
    ({ imported, variable }) => `${variable} = ${imported === null ? object : `${object}[${jsString(imported)}]`}`,
  )
  const exports = isExport
    ? `export { ${bindings.map(({ variable, local }) => `${variable} as ${local}`).join(', ')} };`
    : ''
  const lineBreaks = code.slice(entry.importStart, entry.start).replace(/[^\n]/g, '')
  const text = `${exports}import { ${NAMESPACE_EXPORT} as ${object} } ${lineBreaks}from `
  return { edit: { start: entry.importStart, end: entry.start - 1, text }, declarations: `const ${values.join(', ')};` }
}

/**
 * A CommonJS module has only the exports that show without running it. An import that takes any other name, or the
 * whole namespace, is rewritten to read them at run time. All other importers stay as they are.
 */
export function commonJsImportsPlugin({ commonjs = true }: { commonjs?: boolean } = {}): Plugin {
  const isInstalledCommonJs = memoize(
    (id: string): boolean => id.endsWith(NODE_DEFAULT_QUERY) || formatOfFile(id) === 'commonjs',
  )
  const isCommonJs = (id: string): boolean =>
    isInNodeModules(id) ? isInstalledCommonJs(id) : isCommonJsStub(id) || formatOfFile(id) === 'commonjs'

  /** The names that an import is sure to find, if it leads to CommonJS. */
  async function knownNames(
    context: PluginContext,
    source: string,
    importer: string,
  ): Promise<ReadonlySet<string> | undefined> {
    const target = await context.resolve(source, importer, { skipSelf: false })
    if (!target || target.external) return undefined
    const { preBundled } = target.meta as Partial<PreBundledMeta>
    if (preBundled) return preBundled.commonJsNames
    return commonjs && isCommonJs(target.id) ? NO_NAMES : undefined
  }

  /** Whether an import leads to CommonJS that may lack one of the names. `*` is the namespace. */
  async function needsRewrite(
    context: PluginContext,
    source: string,
    importer: string,
    names: string[],
  ): Promise<boolean> {
    const known = await knownNames(context, source, importer)
    return known !== undefined && names.some((name) => !known.has(name))
  }

  async function rewrite(context: PluginContext, code: string, id: string): Promise<Edit[]> {
    // Looking into every file that the project's own files import would double the server's reads. Import analysis
    // reads those from which names are taken anyway, and sees to them.
    const mayBeCommonJs = (source: string, entry: StaticImport | DynamicImport): boolean =>
      !source.endsWith(BODY_QUERY) &&
      (!isRelative(source) ||
        /\.c[jt]s$|node_modules/.test(source) ||
        isInNodeModules(id) ||
        importedNames(code, entry).includes('*'))
    const candidates = (lexModule(code)?.imports ?? []).filter(
      (entry): entry is StaticImport | DynamicImport =>
        ((entry.type === 'static' && !entry.phase) || (entry.type === 'dynamic' && !entry.glob)) &&
        Boolean(entry.specifier && mayBeCommonJs(entry.specifier, entry)),
    )
    const isNeeded = await Promise.all(
      candidates.map(async (entry) => {
        const names = importedNames(code, entry).filter((name) => name !== 'default')
        if (!names.length) return false
        const answer = await needsRewrite(context, entry.specifier!, id, names)
        reliesOn(context, 'needsRewrite', [entry.specifier, id, names], answer)
        return answer
      }),
    )
    const edits: Edit[] = []
    let declarations = ''
    for (const [index, entry] of candidates.entries()) {
      if (!isNeeded[index]) continue
      if (entry.type === 'dynamic') {
        edits.push(insertAt(entry.importEnd, `.then((m) => m.${NAMESPACE_EXPORT})`))
      } else {
        const rewritten = rewriteStatement(code, entry, `__commonJs${index}`)
        edits.push(rewritten.edit)
        declarations += rewritten.declarations
      }
    }
    return declarations ? [insertAtTop(code, declarations), ...edits] : edits
  }

  return {
    name: IMPORTS_PLUGIN,
    transform: {
      order: 'post',
      filter: { code: /\bfrom\b|\bimport\s*\(/ },
      handler: cacheable(
        async function (code, id) {
          return applyEdits(code, await rewrite(this, code, id))
        },
        { needsRewrite },
      ),
    },
  }
}
