import type { NextHandleFunction } from 'connect'
import { contentTypeOf } from '../../http/content-type.ts'
import { isRead, requestPath } from '../../http/request.ts'
import { send } from '../../http/send.ts'
import type { DevEnvironment } from '../environment.ts'

/** Sends the files that plugins have emitted, at the paths that they would have in the output. */
export const emittedFilesMiddleware = (environments: DevEnvironment[]): NextHandleFunction =>
  function serveEmittedFiles(request, response, next) {
    if (!isRead(request)) return next()
    const fileName = requestPath(request).slice(1)
    for (const { pluginContainer } of environments) {
      const source = pluginContainer.emitted.sourceOf(fileName)
      if (source === undefined) continue
      return void contentTypeOf(fileName)
        .then((type) => send(request, response, source, type))
        .catch(next)
    }
    next()
  }
