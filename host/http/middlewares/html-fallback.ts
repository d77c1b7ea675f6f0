import type { NextHandleFunction } from 'connect'
import { PAGE_FILE } from '../../../shared/html/pages.ts'
import type { ResolvedConfig } from '../../../shared/types/resolved-config.ts'
import { decodePath, splitUrl } from '../../../shared/utils/urls.ts'
import { hasMalformedPath, isRead, takesPage } from '../request.ts'
import { findFileIn } from './static-files.ts'

/** Whether there is a page at a decoded URL path. */
export type PageTest = (path: string) => boolean

export const pageExistsIn =
  (folder: string): PageTest =>
  (path) =>
    findFileIn(folder, path) !== undefined

const pageFor = (path: string): string =>
  PAGE_FILE.test(path) ? path : path.endsWith('/') ? `${path}index.html` : `${path}.html`

/** Rewrites `/a/` to `/a/index.html` and `/a` to `/a.html`, and in a single-page app the rest to `appPage`. */
export const htmlFallbackMiddleware = (
  appType: ResolvedConfig['appType'],
  pageExists: PageTest,
  appPage = '/index.html',
): NextHandleFunction =>
  function fallBackToPage(request, _response, next) {
    if (appType === 'custom' || !isRead(request) || !takesPage(request)) return next()
    const { path, query } = splitUrl(request.url!)
    const page = pageFor(path)
    if (pageExists(decodePath(page))) request.url = page + query
    else if (appType === 'spa' && path !== '/favicon.ico' && !hasMalformedPath(request)) request.url = appPage + query
    next()
  }
