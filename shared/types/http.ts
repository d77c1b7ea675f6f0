import type { Server } from 'node:http'
import type { Http2SecureServer } from 'node:http2'

export type HttpServer = Server | Http2SecureServer

/** Where a server can be reached, base included. */
export interface ResolvedServerUrls {
  local: string[]
  network: string[]
}
