import type { NextHandleFunction } from 'connect'
import { devPath } from '../../shared/files/dev-url.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, encodePath, joinUrl, splitUrl } from '../../shared/utils/urls.ts'
import { listedPages } from './input.ts'
import type { HtmlPluginOptions } from './options.ts'

/** Serves the source of each page at the path that a build writes it to. Pages that a glob finds are there already. */
export function mappedPages(options: HtmlPluginOptions, base: string): NextHandleFunction {
  const root = resolvePath(options.root ?? '.')
  const pages = isPlainObject(options.pages) ? listedPages(options) : new Map<string, string>()
  return (request, _response, next) => {
    const { path, query } = splitUrl(request.url ?? '/')
    // A server that mounts this one may have taken the base off.
    const prefix = path.startsWith(base) ? base : '/'
    const name = decodePath(path.slice(prefix.length))
    const candidates = /(?:^|\/)$/.test(name) ? [`${name}index.html`] : [name, `${name}.html`]
    const source = candidates.map((candidate) => pages.get(candidate)).find(Boolean)
    if (source && !query.includes('html-proxy'))
      request.url = joinUrl(prefix, encodePath(devPath(source, root))) + query
    next()
  }
}
