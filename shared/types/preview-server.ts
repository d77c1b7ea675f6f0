import type Connect from 'connect'
import type { MinimalPluginContext, ObjectHook } from 'rollup'
import type { HttpServer, ResolvedServerUrls } from './http.ts'
import type { ServerHook } from './plugin.ts'
import type { ResolvedConfig } from './resolved-config.ts'

export interface PreviewShortcut {
  key: string
  description: string
  /** Without an action, the key's built-in shortcut is switched off. */
  action?(server: PreviewServer): void | Promise<void>
}

export interface PreviewServer {
  config: ResolvedConfig
  /** The connect app, for middlewares of your own. */
  middlewares: Connect.Server
  httpServer: HttpServer
  /** `null` until the server listens, and after it has closed. */
  resolvedUrls: ResolvedServerUrls | null
  printUrls(): void
  /** Reads shortcuts from the terminal. */
  bindCLIShortcuts(options?: { print?: boolean; customShortcuts?: PreviewShortcut[] }): void
  close(): Promise<void>
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Runs when the preview server is down. */
    closePreviewServer?: ObjectHook<(this: MinimalPluginContext) => Awaitable<void>>
    configurePreviewServer?: ServerHook<PreviewServer>
  }
}
