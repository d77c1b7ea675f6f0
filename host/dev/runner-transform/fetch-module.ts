import { isAbsolute, posix } from 'node:path'
import { BARE_SPECIFIER } from '../../../shared/resolver/specifiers.ts'
import type { DevEnvironment, EnvironmentModuleNode, TransformResult } from '../../../shared/types/dev-server.ts'
import { positionAt } from '../../../shared/utils/errors.ts'
import { resolvePath } from '../../../shared/utils/paths.ts'
import { scriptNameOf } from '../../runner/script-name.ts'
import type { FetchFunctionOptions, FetchResult } from '../../runner/types.ts'
import type { GraphNode } from '../graph/node.ts'
import { wrapId } from '../urls.ts'
import { externalResult, missingPackage } from './externals.ts'
import { functionMap } from './function-map.ts'
import { definitionCode, toFunction } from './to-function.ts'

export interface FetchModuleOptions extends FetchFunctionOptions {
  /** Default: `true`. */
  inlineSourceMap?: boolean
}

type Versions = WeakMap<EnvironmentModuleNode, { state: unknown[]; version: number }>

const hotVersions: Versions = new WeakMap()
const plainVersions: Versions = new WeakMap()
// A runner may outlive a server, whose successor must not repeat its numbers.
let lastVersion = Date.now() * 1000

/**
 * A number that changes when the module, or anything that it imports, is invalidated. A runner without HMR calls no
 * `accept` callback, so for it a change that stopped at a boundary counts too.
 */
function versionOf(node: EnvironmentModuleNode, { hmr = true }: FetchFunctionOptions): number {
  const versions = hmr ? hotVersions : plainVersions
  const state = [
    node.compiled,
    node.lastInvalidationTimestamp,
    node.lastHMRTimestamp,
    hmr || (node as GraphNode).acceptedChanges,
  ]
  if (!versions.get(node)?.state.every((value, index) => value === state[index])) {
    versions.set(node, { state, version: ++lastVersion })
  }
  return versions.get(node)!.version
}

function runnableCode(node: EnvironmentModuleNode, result: TransformResult, options: FetchModuleOptions): string {
  const file = node.file!
  // Always the live form: a runner fetches one module at a time, so this one may turn out to be in a cycle.
  const converted = toFunction(result.code, file, true)
  const { shifts, requestStarts } = converted
  const script = scriptNameOf(node.id!, versionOf(node, options))
  const places = requestStarts.map((start) => {
    const { line, column } = positionAt(result.code, start)
    return `:${line + 1 + (options.startOffset ?? 0)}:${column + 1}`
  })
  const placeOf = `(request)=>${JSON.stringify(script)}+${JSON.stringify(places)}[request]`
  const named = `__vite_ssr_exports__.definition=${definitionCode(converted)};__vite_ssr_exports__.placeOf=${placeOf}\n//# sourceURL=${script}`
  if (options.inlineSourceMap === false) return named
  const map = functionMap({ code: result.code, map: result.map, source: file }, shifts, options.startOffset)
  const sources = map.sources
    .map(String)
    .map((source) =>
      isAbsolute(file) && !source.includes('\0') ? resolvePath(posix.dirname(file), source) : source.replace('\0', ''),
    )
  const base64 = Buffer.from(JSON.stringify({ ...map, sources })).toString('base64')
  return `${named}\n//# sourceMappingURL=data:application/json;base64,${base64}`
}

/** Answers a module runner: the code of the module at `url`, or what the runner is to import by itself. */
export async function fetchModule(
  environment: DevEnvironment,
  url: string,
  importer?: string,
  options: FetchModuleOptions = {},
): Promise<FetchResult> {
  const { moduleGraph, pluginContainer } = environment
  let moduleUrl = url
  const isModuleUrl = url.startsWith('/@') || moduleGraph.urlToModuleMap.has(url) || (url.startsWith('/') && !importer)
  if (!isModuleUrl) {
    await pluginContainer.buildStart()
    const resolved = await pluginContainer.resolveId(url, importer ?? undefined)
    if (resolved?.external) return externalResult(environment, resolved.id, importer)
    if (resolved) moduleUrl = wrapId(resolved.id)
    else if (/^(?:data|https?):/.test(url)) return externalResult(environment, url, importer)
    else if (importer && BARE_SPECIFIER.test(url)) throw missingPackage(url, importer)
  }

  const result = (await environment.transformRequest(moduleUrl))!
  const node = await moduleGraph.ensureEntryFromUrl(moduleUrl)
  const version = versionOf(node, options)
  if (options.cached && options.version === version) return { cache: true }
  const { id, file, hotPath } = node
  const code = runnableCode(node, result, options)
  return { code, file, id: id!, url: node.url, hotPath, version, invalidate: options.version !== version }
}
