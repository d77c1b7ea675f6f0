import type { ModuleInfo, TransformPluginContext, TransformResult } from 'rollup'
import { cacheable, keepOutOfCache } from '../../../shared/bundler/cacheable.ts'
import { FOREIGN_REQUEST, SCRIPT_ID, splitId } from '../../../shared/bundler/ids.ts'
import { COMMONJS_WORDS, formatOf, formatOfFile } from '../../../shared/commonjs/detect.ts'
import { RUNTIME_IMPORT, wrapper, type ExportStyle } from '../../../shared/commonjs/generate.ts'
import { BODY_QUERY, linkRequires } from '../../../shared/commonjs/link.ts'
import { RUNTIME_CODE, RUNTIME_ID } from '../../../shared/commonjs/runtime.ts'
import type { ResolveSettings } from '../../../shared/resolver/settings.ts'
import type { DevEnvironment, Plugin } from '../../../shared/types/index.ts'
import { applyEdits, insertAt, type Edit } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { createPathFilter } from '../../../shared/utils/filter.ts'

export const COMMONJS_PLUGIN = 'web:commonjs'

const RUNTIME = new RegExp(`^${RUNTIME_ID}$`)

/** The dev server's bundles are converted already, and too large to parse for nothing. */
const isPreBundled = (context: TransformPluginContext, id: string): boolean =>
  Boolean((context as { environment?: DevEnvironment }).environment?.depsOptimizer?.isOptimizedDepFile(id))

/** Puts text ahead of the code. A hashbang is only valid at the very start, so it becomes a comment. */
const prepend = (code: string, text: string): Edit =>
  code.startsWith('#!') ? { start: 0, end: 2, text: `${text}//` } : insertAt(0, text)

/**
 * Converts CommonJS to ES modules. A file becomes two: its body, which runs when it is first required, and under the
 * file's own id a facade that requires it and exports the result. So no import needs a detour through a proxy.
 */
export function commonJsPlugin(
  settings: ResolveSettings,
  exportStyle: ExportStyle,
  isLeftAlone?: (module: ModuleInfo) => boolean,
): Plugin {
  if (!settings.commonjs) return { name: COMMONJS_PLUGIN }
  const isIncluded = createPathFilter(settings)

  async function wrap(context: TransformPluginContext, code: string, id: string, after = ''): Promise<TransformResult> {
    const { imports, edits } = await linkRequires(context, code, id, settings)
    const isEntry = settings.runsInNode && Boolean(context.getModuleInfo(splitId(id).path)?.isEntry)
    const { start, end } = wrapper(code, settings.runsInNode, isEntry)
    const close = insertAt(code.length, end + after)
    return applyEdits(code, [prepend(code, RUNTIME_IMPORT + imports + start), ...edits, close], settings.sourcemap)
  }

  async function convert(context: TransformPluginContext, code: string, id: string): Promise<TransformResult> {
    const { path, query } = splitId(id)
    if (query === BODY_QUERY) return wrap(context, code, id)
    const module = isLeftAlone && context.getModuleInfo(id)
    if (!isIncluded(path) || (module && isLeftAlone(module))) return null
    if (formatOf(code, path) === 'module') {
      const { imports, edits } = await linkRequires(context, code, id, settings)
      return edits.length
        ? applyEdits(code, [prepend(code, RUNTIME_IMPORT + imports), ...edits], settings.sourcemap)
        : null
    }
    const { code: exports, ...flags } = exportStyle(code, path)
    const facade = `const __exports = __load();\n${exports}`
    // Code that is not the file's own cannot be loaded a second time as a body.
    if (query || formatOfFile(path) === 'module')
      return { ...((await wrap(context, code, id, facade)) as object), ...flags }
    const body = `import { __load } from ${jsString(path + BODY_QUERY)};`
    return { code: `${RUNTIME_IMPORT}${body}\n${facade}`, map: { mappings: '' }, ...flags }
  }

  return {
    name: COMMONJS_PLUGIN,
    resolveId: { filter: { id: RUNTIME }, handler: (id) => id },
    load: { filter: { id: RUNTIME }, handler: () => RUNTIME_CODE },
    transform: {
      // After `define`, which decides the conditions around a `require`.
      order: 'post',
      filter: { id: { include: SCRIPT_ID, exclude: FOREIGN_REQUEST } },
      handler: cacheable(function (code, id) {
        if (isPreBundled(this, id) || !(id.endsWith(BODY_QUERY) || COMMONJS_WORDS.test(code))) return null
        keepOutOfCache(this)
        return convert(this, code, id)
      }),
    },
  }
}
