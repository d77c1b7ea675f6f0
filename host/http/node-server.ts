// Creates, starts and closes the HTTP server of Node.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type RequestListener } from 'node:http'
import type { SecureServerOptions } from 'node:http2'
import type { ServerOptions as HttpsOptions } from 'node:https'
import type { AddressInfo, Server, Socket } from 'node:net'
import type { HttpOptions, HttpServer, Logger } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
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

const MAX_PORT = 65535

/** What to listen on. `undefined` is every address. */
export const listenHost = (host: HttpOptions['host']): string | undefined =>
  host === true ? undefined : (host || 'localhost').replace(/^\[(.*)\]$/, '$1')

/** The port that a server listens on, if it does. */
export const portOf = (server: Server | null | undefined): number | undefined =>
  (server?.address() as AddressInfo | null | undefined)?.port

function listenProblem(code: string | undefined, port: number, host: string | undefined): Error | undefined {
  if (code === 'EADDRINUSE') {
    const remedy = 'Stop the program that uses it, or choose another port.'
    return problem({ code, cause: `Port ${port} is already in use.`, remedy })
  }
  if (code === 'EACCES') {
    return problem({ code, cause: `This user may not listen on port ${port}.`, remedy: 'Choose another port.' })
  }
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN') {
    const remedy = 'Set host to one of its addresses, or to true for all of them.'
    return problem({ code, cause: `"${host}" is not an address of this machine.`, remedy })
  }
  return undefined
}

/** Listens on the port, or on the next free one unless `strictPort` is set. */
export async function listen(
  server: Server,
  { port: firstPort, host, strictPort }: Pick<HttpOptions, 'host' | 'strictPort'> & { port: number },
  logger: Logger,
): Promise<void> {
  if (!/^\d+$/.test(String(firstPort)) || firstPort > MAX_PORT) {
    const remedy = `Give a whole number up to ${MAX_PORT}, or 0 for any free port.`
    throw problem({ code: 'INVALID_PORT', cause: `${firstPort} is not a port.`, remedy })
  }
  for (let port = Number(firstPort); ; port++) {
    try {
      await once(server.listen(port, listenHost(host)), 'listening')
      return
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException
      if (code !== 'EADDRINUSE' || strictPort || port === MAX_PORT) {
        throw listenProblem(code, port, listenHost(host)) ?? error
      }
      logger.info(`Port ${port} is in use, trying the next one.`)
    }
  }
}

/** Returns a function that closes the server at once. Node's own waits for every request and WebSocket to end. */
export function createCloser(server: Server): () => Promise<void> {
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => {
    sockets.add(socket)
    socket.once('close', () => sockets.delete(socket))
  })
  return async () => {
    const closed = server.listening && new Promise((resolve) => server.close(resolve))
    for (const socket of sockets) socket.destroy()
    await closed
  }
}
