import { isAbsolute } from 'node:path'
import type { ModuleInfo, TransformPluginContext, TransformResult } from 'rollup'
import { cacheable, keepOutOfCache } from '../../../shared/bundler/cacheable.ts'
import { FOREIGN_REQUEST, pathOf, SCRIPT_ID, splitId } from '../../../shared/bundler/ids.ts'
import { observeInDev } from '../../../shared/bundler/observations.ts'
import { formatOf, isEsModuleOnDisk, syntaxOf } from '../../../shared/commonjs/detect.ts'
import { RUNTIME_IMPORT, wrapper, type ExportStyle } from '../../../shared/commonjs/generate.ts'
import { NODE_DEFAULT_QUERY } from '../../../shared/commonjs/interop.ts'
import { BODY_QUERY, linkRequires } from '../../../shared/commonjs/link.ts'
import { RUNTIME_CODE, RUNTIME_ID } from '../../../shared/commonjs/runtime.ts'
import type { ResolveSettings } from '../../../shared/resolver/settings.ts'
import type { DevEnvironment, Plugin } from '../../../shared/types/index.ts'
import { applyEdits, insertAt, type Edit } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { createPathFilter } from '../../../shared/utils/filter.ts'
import { isEsModuleFile } from '../../../shared/utils/packages.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'

export const COMMONJS_PLUGIN = 'web:commonjs'

const REQUIRE_CALL = /\brequire\s*\(/

const RUNTIME = new RegExp(`^${RUNTIME_ID}$`)

/** The dev server's bundles are converted already, and too large to parse for nothing. */
const isPreBundled = (context: TransformPluginContext, id: string): boolean =>
  Boolean((context as { environment?: DevEnvironment }).environment?.depsOptimizer?.isOptimizedDepFile(id))

/** Puts text ahead of the code. A hashbang is only valid at the very start, so it becomes a comment. */
const prepend = (code: string, text: string): Edit =>
  code.startsWith('#!') ? { start: 0, end: 2, text: `${text}//` } : insertAt(0, text)

/** Node gives an installed script an empty `module.exports`, which can be imported. An entry must not gain an export. */
export function withEmptyDefault(context: TransformPluginContext, code: string, id: string): TransformResult {
  const path = pathOf(id)
  if (!isAbsolute(path) || !isInNodeModules(path) || isEsModuleFile(path)) return null
  return context.getModuleInfo(id)?.isEntry ? null : { code: `${code}\n;export default {}`, map: null }
}

/**
 * Converts CommonJS to ES modules. A file becomes two: its body, which runs when it is first required, and under the
 * file's own id a facade that requires it and exports the result. So no import needs a detour through a proxy.
 */
export function commonJsPlugin(
  settings: ResolveSettings,
  exportStyle: ExportStyle,
  isLeftAlone?: (module: ModuleInfo, context: TransformPluginContext) => boolean,
): Plugin {
  if (!settings.commonjs) return { name: COMMONJS_PLUGIN }
  const isIncluded = createPathFilter(settings)

  /** What Rollup's options `context` and `moduleContext` make of a top-level `this`. */
  let thisOf: ((id: string) => string) | undefined

  async function wrap(context: TransformPluginContext, code: string, id: string, after = ''): Promise<TransformResult> {
    const syntax = syntaxOf(code, pathOf(id))
    // The bundler's parser says what is wrong, and where.
    if (!syntax && REQUIRE_CALL.test(code)) context.parse(code, { allowReturnOutsideFunction: true })
    const { imports = '', edits = [], appended = '' } = syntax ? await linkRequires(context, syntax, id, settings) : {}
    const isEntry = settings.runsInNode && Boolean(context.getModuleInfo(pathOf(id))?.isEntry)
    const { start, end } = wrapper(code, settings.runsInNode, isEntry, syntax?.ownNames)
    // An import statement cannot be inside the wrapper.
    const moved = (syntax?.importStatements ?? []).map((range) => {
      const statement = code.slice(range.start, range.end)
      edits.push({ ...range, text: `;${statement.replace(/[^\n]/g, '')}` })
      return `${statement};\n`
    })
    const close = insertAt(code.length, appended + end + moved.join('') + after)
    return applyEdits(code, [prepend(code, RUNTIME_IMPORT + imports + start), ...edits, close], settings.sourcemap)
  }

  async function linkModule(context: TransformPluginContext, code: string, id: string): Promise<TransformResult> {
    const syntax = syntaxOf(code, pathOf(id))
    if (!syntax) return null
    const { imports, edits, appended } = await linkRequires(context, syntax, id, settings)
    if (!edits.length) return null
    const close = insertAt(code.length, appended)
    return applyEdits(code, [prepend(code, RUNTIME_IMPORT + imports), ...edits, close], settings.sourcemap)
  }

  /** Whether only `this` makes the file CommonJS, while the build has a meaning of its own for that. */
  function keepsThis(code: string, id: string): boolean {
    const syntax = syntaxOf(code, pathOf(id))
    if (!syntax?.topLevelThis || syntax.isCommonJs) return false
    return (thisOf?.(id) ?? 'undefined') !== 'undefined'
  }

  function convert(
    context: TransformPluginContext,
    code: string,
    id: string,
  ): TransformResult | Promise<TransformResult> {
    const { path, query } = splitId(id)
    if (isPreBundled(context, id) || (query !== BODY_QUERY && !isIncluded(path))) return null
    const format = query === BODY_QUERY ? 'commonjs' : formatOf(code, path)
    if (format === 'module' && !REQUIRE_CALL.test(code)) return null
    keepOutOfCache(context)
    // Whether a top-level `this` makes it CommonJS.
    observeInDev(context, () => isAbsolute(path) && isEsModuleFile(path))
    if (query === BODY_QUERY) return wrap(context, code, id)
    const module = isLeftAlone && context.getModuleInfo(id)
    if (module && isLeftAlone(module, context)) return null
    if (format === 'module') return linkModule(context, code, id)
    if (format === 'script' || keepsThis(code, id)) return withEmptyDefault(context, code, id)

    const isNodeDefault = query === NODE_DEFAULT_QUERY
    const { code: exports, ...flags } = exportStyle(code, path, isNodeDefault)
    const facade = `const __exports = __load();\n${exports}`
    // Code that is not the file's own cannot be loaded a second time as a body.
    if ((query && !isNodeDefault) || isEsModuleOnDisk(path))
      return wrap(context, code, id, facade).then((wrapped) => ({ ...(wrapped as object), ...flags }))
    const body = `import { __load } from ${jsString(path + BODY_QUERY)};`
    return { code: `${RUNTIME_IMPORT}${body}\n${facade}`, map: { mappings: '' }, ...flags }
  }

  return {
    name: COMMONJS_PLUGIN,
    buildStart: (options) => void (thisOf = options.moduleContext),
    resolveId: { filter: { id: RUNTIME }, handler: (id) => id },
    load: { filter: { id: RUNTIME }, handler: () => RUNTIME_CODE },
    transform: {
      // After `define`, which decides the conditions around a `require`.
      order: 'post',
      filter: { id: { include: SCRIPT_ID, exclude: FOREIGN_REQUEST } },
      handler: cacheable(function (code, id) {
        return convert(this, code, id)
      }),
    },
  }
}
