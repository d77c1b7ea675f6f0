import type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { ProxyServer } from 'http-proxy-3'
import type { Logger, ProxyOptions } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { refuse } from './send.ts'
import { refuseUpgrade } from './upgrades.ts'

const httpProxy = lazyRequire<typeof import('http-proxy-3')>('http-proxy-3')

export interface ProxyRoute {
  proxy: ProxyServer
  options: ProxyOptions
  takesSockets: boolean
  matches(url: string): boolean
}

function createMatcher(key: string): ProxyRoute['matches'] {
  if (!key.startsWith('^')) return (url) => url.startsWith(key)
  try {
    const pattern = new RegExp(key)
    return (url) => pattern.test(url)
  } catch {
    const remedy = 'Correct it, or leave out the ^ to match a path prefix.'
    throw problem({ code: 'INVALID_PROXY', cause: `The proxy key "${key}" is not a valid regular expression.`, remedy })
  }
}

function targetUrl(key: string, { target }: ProxyOptions): URL | undefined {
  if (!target) return undefined
  if (target instanceof URL) return target
  if (typeof target !== 'string') {
    const url = `${target.protocol?.replace(/:$/, '') ?? 'http'}://${target.host}:${target.port}`
    return URL.canParse(url) ? new URL(url) : undefined
  }
  if (/^(?:http|ws)s?:\/\//i.test(target) && URL.canParse(target)) return new URL(target)
  const cause = `The proxy target "${target}" of "${key}" is not a URL.`
  throw problem({ code: 'INVALID_PROXY', cause, remedy: 'Write it with its scheme, such as http://localhost:3000.' })
}

/** HTTP/2 forbids the headers that are about one connection. */
const CONNECTION_HEADERS = ['upgrade', 'http2-settings', 'proxy-connection', 'te']

/**
 * The library passes an answer on inside an event, where a status or header that Node refuses would end the process.
 * This makes that an error of the one request.
 */
function failSafely(outgoing: ClientRequest, response?: ServerResponse, writesHead = false): void {
  const emit = outgoing.emit.bind(outgoing)
  outgoing.emit = (event: string, ...details: unknown[]): boolean => {
    if (event !== 'response' && event !== 'upgrade') return emit(event, ...details)
    const ownHeaders = response?.getHeaders() ?? {}
    try {
      emit(event, ...details)
      // Node checks the head only when it is written, which would be in a later event.
      if (writesHead && response && !response.headersSent) response.writeHead(response.statusCode)
    } catch (error) {
      ;(details[0] as IncomingMessage).unpipe().removeAllListeners('close')
      if (response && !response.headersSent) {
        for (const name of response.getHeaderNames()) if (!(name in ownHeaders)) response.removeHeader(name)
        if (response.req.httpVersionMajor === 1) response.statusMessage = ''
      }
      emit('error', Object.assign(Object(error), { isInvalidAnswer: true }))
      outgoing
        .removeAllListeners('error')
        .on('error', () => {})
        .destroy()
    }
    return true
  }
}

function createRoute(key: string, options: ProxyOptions, logger: Logger): ProxyRoute {
  const target = targetUrl(key, options)
  const proxy = httpProxy().createProxyServer(options)
  const upgraded = new WeakSet<object>()
  options.configure?.(proxy, options)

  proxy.on('error', (error: NodeJS.ErrnoException, _request: IncomingMessage, client?: ServerResponse | Socket) => {
    const what = 'isInvalidAnswer' in error ? 'cannot pass on the answer' : 'got no answer'
    const text = `The proxy for "${key}" ${what} from ${target?.host ?? 'its target'} (${error.code ?? error.message}).`
    if (client && upgraded.has(client)) return void client.destroy()
    logger.error(text, { timestamp: true, error })
    if (!client || client.writableEnded) return
    if ('writeHead' in client) refuse(client, 502, text)
    else refuseUpgrade(client, 502)
  })
  proxy.on('proxyReq', (outgoing, _request, response) => failSafely(outgoing, response, !options.selfHandleResponse))
  proxy.on('proxyReqWs', (outgoing, _request, socket) => {
    failSafely(outgoing)
    if (options.rewriteWsOrigin && target && outgoing.hasHeader('origin')) {
      outgoing.setHeader('origin', target.origin.replace(/^ws/, 'http'))
    }
    outgoing.once('upgrade', () => upgraded.add(socket))
  })
  proxy.on('proxyRes', (incoming, request, response) => {
    if (request.httpVersionMajor > 1) for (const name of CONNECTION_HEADERS) delete incoming.headers[name]
    // Without this, a client would wait for ever on a target that died in the middle of its answer.
    incoming.once('close', () => incoming.complete || response.destroy())
  })

  const takesSockets = Boolean(options.ws || target?.protocol.startsWith('ws'))
  return { proxy, options, takesSockets, matches: createMatcher(key) }
}

export const createProxyRoutes = (table: Record<string, string | ProxyOptions>, logger: Logger): ProxyRoute[] =>
  Object.entries(table)
    .filter(([, entry]) => entry)
    .map(([key, entry]) =>
      createRoute(key, typeof entry === 'string' ? { target: entry, changeOrigin: true } : { ...entry }, logger),
    )
