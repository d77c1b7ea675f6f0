import type { NextHandleFunction } from 'connect'
import type { HttpOptions } from '../../../shared/types/server-options.ts'
import { setHeaders } from '../send.ts'

export const headersMiddleware = (options: Pick<HttpOptions, 'headers'>): NextHandleFunction =>
  function addHeaders(_request, response, next) {
    setHeaders(response, options.headers)
    next()
  }
