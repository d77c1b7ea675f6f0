import type { IncomingMessage, ServerResponse } from 'node:http'
import compression from 'compression'
import type { NextHandleFunction } from 'connect'

/** A range counts uncompressed bytes, and events must leave as they are written. */
function isWorthCompressing(request: IncomingMessage, response: ServerResponse): boolean {
  const isEventStream = String(response.getHeader('Content-Type')).startsWith('text/event-stream')
  return response.statusCode !== 206 && !isEventStream && compression.filter(request as never, response as never)
}

export const compressionMiddleware = (): NextHandleFunction =>
  compression({ filter: isWorthCompressing }) as NextHandleFunction
