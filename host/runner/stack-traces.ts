import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { inlinedMapOf, type EvaluatedModules } from './evaluated-modules.ts'
import { moduleOfScript } from './script-name.ts'
import type { InterceptorOptions, ModuleRunnerOptions } from './types.ts'

interface Interceptor extends InterceptorOptions {
  modules: EvaluatedModules
}

const FRAME = /(?<=^\s+at (?:.* \(|async )?)([^\s(]\S*):(\d+):(\d+)(?=\)?$)/gm

function mapOf(script: string, { modules, retrieveSourceMap, retrieveFile }: Interceptor): TraceMap | null | undefined {
  const module = moduleOfScript(script)
  if (module) return modules.getModuleSourceMapById(module.id)
  const given = retrieveSourceMap?.(script)
  return given ? new TraceMap(given.map, given.url) : inlinedMapOf(retrieveFile?.(script) || '')
}

/**
 * Several runners may have a module, each as its own environment compiled it. The one that ran this script goes first.
 */
function byRelevance(script: string, interceptors: Iterable<Interceptor>): Interceptor[] {
  const { id = '', version } = moduleOfScript(script) ?? {}
  const hasIt = ({ modules }: Interceptor): number => {
    const meta = modules.getModuleById(id)?.meta
    return Number(meta !== undefined && 'version' in meta && meta.version === version)
  }
  return [...interceptors].sort((a, b) => hasIt(b) - hasIt(a))
}

function rewrite(stack: string, interceptors: Iterable<Interceptor>): string {
  return stack.replace(FRAME, (place, script: string, line: string, column: string) => {
    for (const interceptor of byRelevance(script, interceptors)) {
      const map = mapOf(script, interceptor)
      const found = map && originalPositionFor(map, { line: Number(line), column: Number(column) - 1 })
      // The source as it is written: resolving it as a URL would cut a path at `#` or `?`.
      if (found?.source)
        return `${map!.sources[map!.resolvedSources.indexOf(found.source)]}:${found.line}:${found.column + 1}`
    }
    return place
  })
}

/** Points the frames of a stack trace at the source. A second call changes nothing more. */
export const rewriteStack = (stack: string, modules: EvaluatedModules): string => rewrite(stack, [{ modules }])

const interceptors = new Set<Interceptor>()
let uninstall: (() => void) | undefined

function install(): () => void {
  const previous = Error.prepareStackTrace
  const prepare: typeof previous = (error, frames) => {
    const stack: unknown = previous
      ? previous(error, frames)
      : [Error.prototype.toString.call(error), ...frames].join('\n    at ')
    return typeof stack === 'string' ? rewrite(stack, interceptors) : stack
  }
  Error.prepareStackTrace = prepare
  return () => {
    if (Error.prepareStackTrace === prepare) Error.prepareStackTrace = previous
  }
}

function enableNodeSourceMaps(): () => void {
  if (!globalThis.process?.setSourceMapsEnabled) {
    throw new TypeError("`sourcemapInterceptor: 'node'` needs Node.\nUse 'prepareStackTrace' here.")
  }
  const wasEnabled = process.sourceMapsEnabled
  process.setSourceMapsEnabled(true)
  return () => process.setSourceMapsEnabled(wasEnabled)
}

/** Makes the stack traces of new errors point at the source, until the function that it gives is called. */
export function interceptStacks(
  modules: EvaluatedModules,
  how: ModuleRunnerOptions['sourcemapInterceptor'],
): () => void {
  if (how === false) return () => {}
  if (how === 'node') return enableNodeSourceMaps()
  const interceptor = { modules, ...(typeof how === 'object' && how) }
  interceptors.add(interceptor)
  uninstall ??= install()
  return () => {
    if (!interceptors.delete(interceptor) || interceptors.size) return
    uninstall?.()
    uninstall = undefined
  }
}
