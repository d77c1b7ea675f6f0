import type { ServerResponse } from 'node:http'
import type { ErrorHandleFunction } from 'connect'
import type { ErrorPayload, Logger, WebSocketServer } from '../../../shared/types/index.ts'
import { escapeHtml } from '../../../shared/utils/escape.ts'
import { logError, toErrorPayload } from '../error-payload.ts'
import { hasMalformedPath } from '../request.ts'
import { MALFORMED_URL, refuse } from '../send.ts'

export interface ErrorMiddlewareOptions {
  logger: Logger
  /** Where to send the error, for the overlay. */
  ws?: Pick<WebSocketServer, 'send'>
  /** A module for the error page to load, so that it reloads after the fix. */
  clientUrl?: string
  /** Leave the answer to the server that these middlewares are part of. */
  passOn?: boolean
}

export function sendErrorPage(response: ServerResponse, { err }: ErrorPayload, clientUrl?: string): void {
  if (response.headersSent) return void response.destroy()
  const script = clientUrl ? `<script type="module" src="${escapeHtml(clientUrl)}"></script>` : ''
  const text = escapeHtml([err.message, err.frame].filter(Boolean).join('\n\n'))
  const page = `<!doctype html><html lang="en"><head><title>Error</title>${script}</head><body><pre>${text}</pre></body></html>`
  response.removeHeader('ETag')
  response.writeHead(500, {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Length': Buffer.byteLength(page),
    'Cache-Control': 'no-store',
  })
  response.end(page)
}

/** An error with a 4xx `status` is the client's, and only refused. Any other is logged, and shown in the open pages. */
export const errorMiddleware = ({ logger, ws, clientUrl, passOn }: ErrorMiddlewareOptions): ErrorHandleFunction =>
  function answerError(error, request, response, next) {
    if (error instanceof URIError && hasMalformedPath(request)) return refuse(response, 400, MALFORMED_URL)
    const payload = toErrorPayload(error)
    if (error.status >= 400 && error.status < 500) return refuse(response, error.status, payload.err.message)
    logError(logger, error)
    ws?.send(payload)
    if (passOn) next(error)
    else sendErrorPage(response, payload, clientUrl)
  }
