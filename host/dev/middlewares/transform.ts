import type { IncomingMessage, ServerResponse } from 'node:http'
import type { NextHandleFunction } from 'connect'
import { hasParameter } from '../../../shared/bundler/ids.ts'
import type { DevEnvironment, EnvironmentModuleNode } from '../../../shared/types/dev-server.ts'
import { splitUrl } from '../../../shared/utils/urls.ts'
import { isRead } from '../../http/request.ts'
import { send } from '../../http/send.ts'
import { NOT_FOUND } from '../compiler/read-module.ts'
import { importUrlOf } from '../imports/render.ts'
import { unwrapId, withoutParameters, withParameter } from '../urls.ts'
import { requestedModule } from './module-request.ts'
import { servedMap } from './served-map.ts'

export const IMMUTABLE = 'max-age=31536000, immutable'

/** A script names its map by a URL, so that no map is made until DevTools is open. */
const MAP_PARAMETER = 'source-map'
const IS_MAP_PARAMETER = new RegExp(`^${MAP_PARAMETER}$`)

export function wantsMaps({ config }: DevEnvironment, type: 'js' | 'css'): boolean {
  const { sourcemap } = config.dev
  return typeof sourcemap === 'boolean' ? sourcemap : (sourcemap[type] ?? type === 'js')
}

/**
 * After an update, importers write `/main.js?t=1` but the page's `<script>` still says `/main.js`. The old URL then
 * gets a module that re-exports the new one, so that the entry runs once.
 */
function forwardingCode(request: IncomingMessage, node: EnvironmentModuleNode, base: string): string | undefined {
  const isByOldUrl = node.lastHMRTimestamp && !hasParameter(splitUrl(request.url!).query, 't')
  if (!isByOldUrl || !node.importers.size || request.headers['sec-fetch-dest'] !== 'script') return undefined
  const url = JSON.stringify(importUrlOf(node, base))
  return `export * from ${url};${node.info!.hasDefaultExport ? `export { default } from ${url};` : ''}`
}

/** Sends each module as plain ESM at its own URL, and stylesheets that a `<link>` asks for as CSS. */
export function transformMiddleware(environment: DevEnvironment): NextHandleFunction {
  const { moduleGraph, config } = environment

  async function answer(request: IncomingMessage, response: ServerResponse, requested: string): Promise<void> {
    const url = withoutParameters(requested, IS_MAP_PARAMETER)
    const result = (await environment.transformRequest(url))!
    const node = await moduleGraph.ensureEntryFromUrl(url)
    const map = (): ReturnType<typeof servedMap> => servedMap(environment, node.file!, result.map)
    if (url !== requested) {
      return send(request, response, JSON.stringify(map() ?? { version: 3, sources: [], mappings: '' }), 'json')
    }
    if (node.type === 'css') {
      return send(request, response, result.code, 'css', { map: wantsMaps(environment, 'css') ? map() : null })
    }
    const forwarding = forwardingCode(request, node, config.base)
    if (forwarding) return send(request, response, forwarding, 'js')
    const mapUrl = withParameter(importUrlOf(node, config.base), MAP_PARAMETER)
    const code = wantsMaps(environment, 'js') ? `${result.code}\n//# sourceMappingURL=${mapUrl}` : result.code
    const cacheControl = environment.depsOptimizer?.isOptimizedDepUrl(url) ? IMMUTABLE : undefined
    send(request, response, code, 'js', { etag: result.etag, cacheControl })
  }

  return function serveModules(request, response, next) {
    environment.depsOptimizer?.warnIfBesideBundle?.(request.url!)
    const url = isRead(request) && requestedModule(request)
    if (!url) return next()
    answer(request, response, url).catch((error) => {
      // The later middlewares may know the URL, unless it is one that a module imports.
      const isNoModule =
        error?.code === NOT_FOUND && !error.plugin && !moduleGraph.urlToModuleMap.get(unwrapId(url))?.importers.size
      next(isNoModule ? undefined : error)
    })
  }
}
