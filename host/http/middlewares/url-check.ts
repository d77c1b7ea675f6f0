import type { NextHandleFunction } from 'connect'
import { MALFORMED_URL, refuse } from '../refuse.ts'

/** Refuses what no browser sends: a target that is no path, or has a fragment or a null byte in its path. */
export const urlCheckMiddleware = (): NextHandleFunction =>
  function checkUrl({ url = '' }, response, next) {
    if (!url.startsWith('/') || url.includes('#') || /^[^?]*%00/.test(url)) refuse(response, 400, MALFORMED_URL)
    else next()
  }
