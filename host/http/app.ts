import type { Server } from 'connect'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { MALFORMED_URL, refuse } from './refuse.ts'

const connect = lazyRequire<() => Server>('connect')

/** No browser sends a target that is no path, has a fragment or white space, or has a null byte in its path. */
const MALFORMED_TARGET = /^(?!\/)|[#\s]|^[^?]*%00/

/** A connect app that refuses malformed URLs. No middleware could: connect parses them first, and throws for some. */
export function createApp(): Server {
  const app = connect()()
  const handle = app.handle.bind(app)
  app.handle = (request, response, next) => {
    if (MALFORMED_TARGET.test(request.url ?? '')) refuse(response, 400, MALFORMED_URL)
    else handle(request, response, next)
  }
  return app
}
