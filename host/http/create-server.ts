import { readFileSync } from 'node:fs'
import { createServer, type RequestListener } from 'node:http'
import type { SecureServerOptions } from 'node:http2'
import type { ServerOptions as HttpsOptions } from 'node:https'
import type { HttpServer } from '../../shared/types/http.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { isFile } from '../../shared/utils/paths.ts'

const http2 = lazyRequire<typeof import('node:http2')>('node:http2')

/** Node's limits take a page that loads thousands of modules, or drops them all by reloading, for an attack. */
const HTTP2_LIMITS = { maxSessionMemory: 1000, streamResetBurst: 100_000, streamResetRate: 33 }

/** Certificates and keys may be given by their paths. */
function withFilesRead(https: HttpsOptions): HttpsOptions {
  const options = { ...https }
  for (const name of ['ca', 'cert', 'key', 'pfx'] as const) {
    const value = options[name]
    if (typeof value === 'string' && isFile(value)) options[name] = readFileSync(value)
  }
  return options
}

/** A plain server, or one with TLS that speaks HTTP/2 and HTTP/1.1. */
export function createHttpServer(https: HttpsOptions | undefined, listener: RequestListener): HttpServer {
  if (!https) return createServer(listener)
  const options = { ...HTTP2_LIMITS, ...withFilesRead(https), allowHTTP1: true } as SecureServerOptions
  return http2().createSecureServer(options, listener as never)
}
