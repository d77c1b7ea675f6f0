import type { NextHandleFunction } from 'connect'
import { decodePath, splitUrl } from '../../../shared/utils/urls.ts'
import { refuse } from '../send.ts'

/** The path that a build with this base is served under. A relative base gives `/`, and a full URL its path. */
export const basePath = (base: string): string => new URL(base, 'http://base.invalid').pathname

/** What is left of a URL path below the base, however either is encoded. */
function pathBelowBase(path: string, base: string): string | undefined {
  if (path.startsWith(base)) return path.slice(base.length - 1)
  const depth = base.split('/').length - 1
  const segments = path.split('/')
  const isBelow = segments.length > depth && decodePath(`${segments.slice(0, depth).join('/')}/`) === decodePath(base)
  return isBelow ? `/${segments.slice(depth).join('/')}` : undefined
}

/**
 * Takes the base off `request.url`. In middleware mode the other server may have done that, so the rest goes on too.
 */
export const baseMiddleware = (base: string, isMiddlewareMode = false): NextHandleFunction =>
  function removeBase(request, response, next) {
    if (base === '/') return next()
    const { path, query } = splitUrl(request.url!)
    const rest = pathBelowBase(path, base)
    if (rest) request.url = rest + query
    if (rest || isMiddlewareMode) return next()
    if (path === '/' || path === '/index.html' || pathBelowBase(`${path}/`, base)) {
      response.writeHead(302, { Location: base + query }).end()
    } else {
      refuse(response, 404, `Not found. This server's URLs start with ${base}`)
    }
  }
