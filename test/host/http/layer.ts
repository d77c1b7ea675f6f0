import { onTestFinished } from 'vitest'
import { createFileGate } from '../../../host/http/file-gate.ts'
import { baseMiddleware } from '../../../host/http/middlewares/base.ts'
import { errorMiddleware } from '../../../host/http/middlewares/error.ts'
import { fsFilesMiddleware } from '../../../host/http/middlewares/fs-files.ts'
import { htmlFallbackMiddleware, pageExistsIn } from '../../../host/http/middlewares/html-fallback.ts'
import { notFoundMiddleware } from '../../../host/http/middlewares/not-found.ts'
import { openInEditorMiddleware } from '../../../host/http/middlewares/open-in-editor.ts'
import { proxyMiddleware } from '../../../host/http/middlewares/proxy.ts'
import { staticFilesMiddleware } from '../../../host/http/middlewares/static-files.ts'
import { createHttpService } from '../../../host/http/service.ts'
import { createSocketServer } from '../../../host/http/socket/server.ts'
import { resolveServerOptions } from '../../../preset/config/server.ts'
import { recordingLogger } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'

export const TOKEN = 'the-token'

export const layerConfig = (root, { base = '/', ...server } = {}) => ({
  root,
  base,
  server: resolveServerOptions({ server: { host: '127.0.0.1', port: 0, ...server } }, root),
  logger: recordingLogger(),
  webSocketToken: TOKEN,
})

/** Serves a project's files with every part of the HTTP layer, until the test ends. `use` is a plugin's middleware. */
export async function startLayer({ files, project = createProject(files), appType = 'mpa', use, ...options } = {}) {
  const config = layerConfig(project.root, options)
  const service = createHttpService(config, config.server)
  const ws = createSocketServer(config, service.httpServer)
  const gate = createFileGate(config)
  const close = () => Promise.all([ws.close(), service.close()])
  onTestFinished(close)
  if (use) service.middlewares.use(use)
  service.middlewares
    .use(proxyMiddleware(config, config.server, service.httpServer))
    .use(baseMiddleware(config.base, Boolean(options.middlewareMode)))
    .use(openInEditorMiddleware(config.root, gate, TOKEN))
    .use(fsFilesMiddleware(gate))
    .use(htmlFallbackMiddleware(appType, pageExistsIn(config.root)))
    .use(staticFilesMiddleware(config.root, gate))
    .use(notFoundMiddleware())
    .use(errorMiddleware({ logger: config.logger, ws }))
  if (service.httpServer) await service.listen()
  await ws.listen()
  return { project, config, service, ws, close, logs: config.logger.lines, url: service.resolvedUrls?.local[0] }
}
