import type { NextHandleFunction } from 'connect'
import { isRead, requestPath } from '../../http/request.ts'
import { contentTypeOf, send } from '../../http/send.ts'
import type { EmittedFiles } from '../container/emitted-files.ts'

/** Sends the files that plugins have emitted, at the paths that they would have in the output. */
export const emittedFilesMiddleware = (stores: EmittedFiles[]): NextHandleFunction =>
  function serveEmittedFiles(request, response, next) {
    if (!isRead(request)) return next()
    const fileName = requestPath(request).slice(1)
    for (const emitted of stores) {
      const source = emitted.sourceOf(fileName)
      if (source === undefined) continue
      return void contentTypeOf(fileName)
        .then((type) => send(request, response, source, type))
        .catch(next)
    }
    next()
  }
