import { timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { attempt } from '../../shared/utils/errors.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'

/** The decoded path of a request, without its query. */
export const requestPath = (request: IncomingMessage): string => decodePath(splitUrl(request.url!).path)

export const requestQuery = (request: IncomingMessage): URLSearchParams =>
  new URLSearchParams(splitUrl(request.url!).query)

/** The `host:port` that was asked for. HTTP/2 has its own header for it. */
export const requestHost = ({ headers }: IncomingMessage): string | undefined =>
  (headers[':authority'] as string | undefined) ?? headers.host

export const isRead = ({ method }: IncomingMessage): boolean => method === 'GET' || method === 'HEAD'

/** Whether the path has a `%` that starts no escape, or escapes that are no UTF-8. */
export function hasMalformedPath(request: IncomingMessage): boolean {
  return attempt(() => decodeURIComponent(splitUrl(request.url!).path)) === undefined
}

const SUBRESOURCE = /^(?:script|style|image|font|audio|video|track|json|\w*worker|\w*worklet)$/

/** Whether HTML is a useful answer. For a script or an image, a fallback page would only be a misleading 200. */
export function takesPage({ headers }: IncomingMessage): boolean {
  const { accept } = headers
  if (SUBRESOURCE.test(String(headers['sec-fetch-dest']))) return false
  return !accept || accept.includes('text/html') || accept.includes('*/*')
}

/** Whether a request has the socket's token, which only pages that may read the server's scripts can know. */
export function hasToken(request: IncomingMessage, token: string): boolean {
  const given = Buffer.from(requestQuery(request).get('token') ?? '')
  const expected = Buffer.from(token)
  return given.length > 0 && given.length === expected.length && timingSafeEqual(given, expected)
}
