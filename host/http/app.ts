// The one file that relies on what connect does not document: that an app passes each request to its `handle`, which
// walks its `stack`. test/package/internals.test.ts fails if either changes.
import type { Server } from 'connect'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { MALFORMED_URL, refuse } from './send.ts'

const connect = lazyRequire<() => Server>('connect')

/** No browser sends a target that is no path, has a fragment or white space, or has a null byte in its path. */
const MALFORMED_TARGET = /^(?!\/)|[#\s]|^[^?]*%00/

/** A connect app that refuses malformed URLs. A middleware would be too late: connect throws on some of them first. */
export function createApp(): Server {
  const app = connect()()
  const handle = app.handle.bind(app)
  app.handle = (request, response, next) => {
    if (MALFORMED_TARGET.test(request.url ?? '')) refuse(response, 400, MALFORMED_URL)
    else handle(request, response, next)
  }
  return app
}

/** Makes an app run the middlewares of another, including those that are added to either later. */
export function shareMiddlewares(app: Server, source: Server): void {
  app.stack = source.stack
}
