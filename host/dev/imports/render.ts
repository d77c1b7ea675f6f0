import type {
  CompiledImport,
  CompiledModule,
  EnvironmentModuleNode,
  TransformResult,
} from '../../../shared/types/dev-server.ts'
import { insertAt, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { chainMaps } from '../../../shared/utils/source-maps.ts'
import { etagOf } from '../../http/send.ts'
import { mapOfEdits } from '../container/source-maps.ts'
import { CLIENT_PATH, ENV_PATH, namesModule, withParameter, wrapId } from '../urls.ts'

export interface RenderOptions {
  base: string
  /** A module runner takes plain paths, and supplies `import.meta.hot` itself. */
  isForBrowser: boolean
}

const MARK_IMPORT = '__web_markImport'

/**
 * Adds `?import` to the path of an `import()` that is only known at run time, if the server would otherwise send the
 * file as it is. Its source text is written into modules, so it may use nothing from outside itself.
 */
function markImport(specifier: unknown): unknown {
  if (typeof specifier !== 'string' || !/^(?:\.|\/(?!\/))/.test(specifier)) return specifier
  if (/\.(?:[cm]?[jt]s|[jt]sx)(?:$|[?#])|^\/@(?!fs\/)|[?&]import(?:$|[&#])/i.test(specifier)) return specifier
  return specifier.replace(/\?|(?=#)|$/, (mark) => (mark ? '?import&' : '?import'))
}

/** The URL by which a browser imports the current version of a module. */
export function importUrlOf({ hotPath, lastHMRTimestamp }: EnvironmentModuleNode, base: string): string {
  const url = base + hotPath.slice(1)
  const marked = namesModule(hotPath) ? url : withParameter(url, 'import')
  return lastHMRTimestamp ? withParameter(marked, `t=${lastHMRTimestamp}`) : marked
}

function targetOf({ module, external }: CompiledImport, { base, isForBrowser }: RenderOptions): string | undefined {
  if (module) return isForBrowser ? importUrlOf(module, base) : module.hotPath
  return isForBrowser && (external === CLIENT_PATH || external === ENV_PATH) ? base + external.slice(1) : external
}

function editImport(entry: CompiledImport, code: string, options: RenderOptions): Edit[] {
  const { syntax, module } = entry
  const target = targetOf(entry, options)
  const isDynamic = syntax.type === 'dynamic'
  const hasAttributes = syntax.attributesStart >= 0
  if (target === undefined) {
    if (!options.isForBrowser || hasAttributes) return []
    return [insertAt(syntax.start, `${MARK_IMPORT}(`), insertAt(syntax.end, ')')]
  }
  const [start, end] = isDynamic ? [syntax.start, syntax.end] : [syntax.start - 1, syntax.end + 1]
  const edits = [{ start, end, text: JSON.stringify(target) }]
  // Whatever the file was, what arrives is JavaScript, which a `type` would make the browser refuse.
  if (module && hasAttributes) {
    const attributesEnd = isDynamic ? syntax.importEnd - 1 : syntax.importEnd
    edits.push({ start: end, end: attributesEnd, text: '' })
    if (!isDynamic && code[attributesEnd] !== ';') edits.at(-1)!.text = ';'
  }
  return edits
}

/** With the version, the client can tell that an update arrived while this code was still on its way. */
function hotContextArguments(node: EnvironmentModuleNode, { accepted }: CompiledModule): string {
  const version = Math.max(node.lastHMRTimestamp, ...accepted.map(({ module }) => module.lastHMRTimestamp))
  return JSON.stringify(node.hotPath) + (version ? `, ${version}` : '')
}

function editsFor(node: EnvironmentModuleNode, compiled: CompiledModule, options: RenderOptions): Edit[] {
  const { code, imports, accepted, usesHot } = compiled
  const edits = imports.flatMap((entry) => editImport(entry, code, options))
  for (const { start, end, module } of accepted) edits.push({ start, end, text: JSON.stringify(module.hotPath) })
  if (!options.isForBrowser) return edits
  if (usesHot) {
    // All on the first line, so that lines keep their numbers in stack traces.
    const text =
      `import { createHotContext as __vite__createHotContext } from ${JSON.stringify(options.base + CLIENT_PATH.slice(1))};` +
      `import.meta.hot = __vite__createHotContext(${hotContextArguments(node, compiled)});`
    edits.push(insertAt(0, code.startsWith('#!') ? `${text}//` : text))
  }
  if (imports.some(({ module, external }) => !module && !external)) {
    // Not an import, which a classic worker could not run.
    const text = `\nfunction ${MARK_IMPORT}(url) { return (${markImport})(url) }`
    edits.push(insertAt(code.length, text))
  }
  return edits
}

/** Frameworks follow these lists to find the styles of a route. */
function serverFields({ imports }: CompiledModule): Partial<TransformResult> {
  const urls = (isDynamic: boolean): string[] =>
    imports.flatMap(({ syntax, module, external }) =>
      isDynamic === (syntax.type === 'dynamic') ? (module ? wrapId(module.url) : (external ?? [])) : [],
    )
  return { ssr: true, deps: urls(false), dynamicDeps: urls(true) }
}

/** Writes the current URLs into a compiled module. Its map and its ETag are made when they are read. */
export function render(node: EnvironmentModuleNode, compiled: CompiledModule, options: RenderOptions): TransformResult {
  const edits = editsFor(node, compiled, options)
  const code = spliceEdits(compiled.code, edits)
  const getEtag = once(() => etagOf(code))
  const getMap = once(() => {
    const map = compiled.getMap()
    return map && edits.length ? chainMaps([map, mapOfEdits(compiled.code, edits, node.file!)]) : map
  })
  return {
    code,
    ...(!options.isForBrowser && serverFields(compiled)),
    get etag() {
      return getEtag()
    },
    get map() {
      return getMap()
    },
  }
}
