import type { DevServer } from '../../shared/types/dev-server.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { createFileGate } from '../http/file-gate.ts'
import { basePath } from '../http/middlewares/base.ts'
import { findFileIn } from '../http/middlewares/static-files.ts'
import { isRead, requestPath } from '../http/request.ts'
import { sendFile } from '../http/send-file.ts'
import { statedTypeOf, type ServeOptions } from './options.ts'

/** Gives the dev server what the options of `serve()` say beyond those of `server`. */
export function extendDevServer({ config, middlewares, httpServer }: DevServer, options: ServeOptions): void {
  httpServer?.once('listening', () => options.onListening?.(httpServer))
  if (!options.publicDir && !options.mimeTypes) return
  const base = basePath(config.base)
  const gate = createFileGate(config)
  const folders = toArray(options.publicDir || []).map((folder) => resolvePath(config.root, folder))

  middlewares.use(function serveStaticFolders(request, response, next) {
    const whole = requestPath(request)
    if (!isRead(request) || !whole.startsWith(base)) return next()
    const path = `/${whole.slice(base.length)}`
    const type = statedTypeOf(path, options)
    // The dev server compiles the root's files, so these must not be sent as they are.
    const folder = !findFileIn(config.root, path) && folders.find((each) => findFileIn(each, path))
    if (type) response.setHeader('Content-Type', type)
    if (folder) sendFile(request, response, findFileIn(folder, path)!, gate.including(folder)).catch(next)
    else next()
  })
}
