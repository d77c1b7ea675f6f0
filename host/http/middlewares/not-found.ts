import type { NextHandleFunction } from 'connect'
import { hasMalformedPath } from '../request.ts'
import { MALFORMED_URL, refuse } from '../send.ts'

/** A stray `%` is refused only here, because `/100%.png` may name a file and a proxy's target has its own rules. */
export const notFoundMiddleware = (): NextHandleFunction =>
  function answerNotFound(request, response) {
    if (hasMalformedPath(request)) refuse(response, 400, MALFORMED_URL)
    else refuse(response, 404, 'Not found.')
  }
