import type Connect from 'connect'
import type { MinimalPluginContext, ObjectHook } from 'rollup'
import type { ServerHook } from './plugin.ts'
import type { ResolvedConfig } from './resolved-config.ts'
import type { HttpServer, ResolvedServerUrls, ShortcutOptions } from './server-options.ts'

export interface PreviewServer {
  config: ResolvedConfig
  /** The connect app, for middlewares of your own. */
  middlewares: Connect.Server
  httpServer: HttpServer
  /** `null` until the server listens, and after it has closed. */
  resolvedUrls: ResolvedServerUrls | null
  printUrls(): void
  /** Reads shortcuts from the terminal. */
  bindCLIShortcuts(options?: ShortcutOptions<PreviewServer>): void
  close(): Promise<void>
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Runs when the preview server is down. */
    closePreviewServer?: ObjectHook<(this: MinimalPluginContext) => Awaitable<void>>
    configurePreviewServer?: ServerHook<PreviewServer>
  }
}
