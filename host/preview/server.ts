import { existsSync } from 'node:fs'
import type { InlineConfig, PreviewServer, ResolvedConfig, Shortcut } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { createFileGate } from '../http/file-gate.ts'
import { baseMiddleware } from '../http/middlewares/base.ts'
import { compressionMiddleware } from '../http/middlewares/compression.ts'
import { errorMiddleware } from '../http/middlewares/error.ts'
import { htmlFallbackMiddleware, pageExistsIn } from '../http/middlewares/html-fallback.ts'
import { notFoundMiddleware } from '../http/middlewares/not-found.ts'
import { proxyMiddleware } from '../http/middlewares/proxy.ts'
import { staticFilesMiddleware } from '../http/middlewares/static-files.ts'
import { callCloseHooks, callConfigureHooks, createHttpService, type HttpService } from '../http/service.ts'
import { bindShortcuts } from '../http/shortcuts.ts'

function outputFolder({ root, environments, plugins }: ResolvedConfig): string {
  const { outDir, rollupOptions } = environments.client.build
  const file = toArray(rollupOptions.output)[0]?.file
  const folder = file ? resolvePath(file, '..') : resolvePath(root, outDir)
  // A framework's plugin may serve from somewhere else.
  if (existsSync(folder) || plugins.some((plugin) => plugin.configurePreviewServer)) return folder
  throw problem({
    code: 'NO_BUILD',
    file: folder,
    cause: 'There is nothing to preview: this folder does not exist.',
    remedy: 'Build first, or set build.outDir to where the build is.',
  })
}

function createPreviewServer(config: ResolvedConfig, service: HttpService): PreviewServer {
  const shortcuts: Shortcut<PreviewServer>[] = [
    { key: 'o', description: 'open in the browser', action: service.openBrowser },
    { key: 'q', description: 'quit', action: (server) => server.close().finally(() => process.exit()) },
  ]
  let unbind: (() => void) | undefined
  const server: PreviewServer = {
    config,
    middlewares: service.middlewares,
    httpServer: service.httpServer!,
    resolvedUrls: null,
    printUrls: service.printUrls,
    bindCLIShortcuts(options) {
      unbind?.()
      unbind = bindShortcuts(server, shortcuts, options)
    },
    close: once(async () => {
      unbind?.()
      await service.close()
      server.resolvedUrls = null
      await callCloseHooks(config, 'closePreviewServer')
    }),
  }
  return server
}

export async function startPreview(inlineConfig: InlineConfig): Promise<PreviewServer> {
  const config = await resolveConfig(inlineConfig, 'serve', 'production', 'production', true)
  const folder = outputFolder(config)
  const service = createHttpService(config, config.preview)
  const server = createPreviewServer(config, service)
  const serveFiles = staticFilesMiddleware(folder, createFileGate(config).including(folder))

  const postHooks = await callConfigureHooks('configurePreviewServer', server)
  server.middlewares
    .use(proxyMiddleware(config, config.preview, server.httpServer))
    .use(compressionMiddleware())
    .use(baseMiddleware(config.base))
    .use(serveFiles)
    .use(htmlFallbackMiddleware(config.appType, pageExistsIn(folder)))
  for (const postHook of postHooks) await postHook()
  server.middlewares
    .use(serveFiles)
    .use(notFoundMiddleware())
    .use(errorMiddleware({ logger: config.logger }))

  await service.listen()
  server.resolvedUrls = service.resolvedUrls
  if (config.preview.open) service.openBrowser()
  return server
}
