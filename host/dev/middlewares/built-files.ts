import type { NextHandleFunction } from 'connect'
import type { DevSite } from '../../../shared/contracts.ts'
import { BATCH_PATH } from '../../client/batch/protocol.ts'
import { isRead, requestPath } from '../../http/request.ts'
import { send } from '../../http/send.ts'
import type { DevEnvironment } from '../environment.ts'
import { isMarkedAsImport } from './module-request.ts'

/** Serves the URLs of a build's output, such as `/dist/main.js`, from the source, and not from an old build on disk. */
export const builtFilesMiddleware = (site: DevSite, environment: DevEnvironment): NextHandleFunction =>
  function serveBuiltFiles(request, response, next) {
    // A batch's path ends like its module's, so that of a stylesheet would pass for extracted CSS.
    const isForModule = request.url!.startsWith(`/${BATCH_PATH}/`) || isMarkedAsImport(request.url!)
    if (!isRead(request) || isForModule) return next()
    site
      .answer(request, environment)
      .then((answer) => {
        if (!answer) return next()
        if ('location' in answer) return void response.writeHead(302, { Location: answer.location }).end()
        // A plugin may have emitted the stylesheet here too.
        const emitted = environment.pluginContainer.emitted.sourceOf(requestPath(request).slice(1))
        send(request, response, emitted ?? answer.code, answer.type)
      })
      .catch(next)
  }
