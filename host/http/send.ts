import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { mediaTypeOf } from '../../shared/files/media-type.ts'
import { createHash } from '../../shared/utils/hash.ts'

const SCRIPT_TYPE = 'text/javascript'

/** By the registry, `.ts` is a video format. */
const SCRIPT_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/i

export const contentTypeOf = async (file: string): Promise<string> =>
  SCRIPT_FILE.test(file) ? SCRIPT_TYPE : mediaTypeOf(file)

/** Sets the type of a response. A script is also closed to the `<script>` elements of other origins. */
export function setContentType(response: ServerResponse, type: string): void {
  response.setHeader('Content-Type', type)
  // Browsers send no Sec-Fetch headers to a plain-HTTP network address, but they obey this one there too.
  if (/(?:java|ecma)script/.test(type) && !response.hasHeader('Cross-Origin-Resource-Policy')) {
    response.setHeader('Cross-Origin-Resource-Policy', 'same-origin')
  }
}

export interface SendOptions {
  /** Default: a digest of the content. */
  etag?: string
  /** Default: `no-cache`, unless `server.headers` says otherwise. */
  cacheControl?: string
  headers?: OutgoingHttpHeaders
  /** A source map to add to a script or stylesheet. */
  map?: { mappings: string } | null
}

const TYPES: Record<string, string> = {
  js: SCRIPT_TYPE,
  css: 'text/css',
  html: 'text/html',
  json: 'application/json',
}

export const etagOf = (content: string | Uint8Array): string =>
  `W/"${createHash('sha1').update(content).digest('base64url')}"`

const withoutWeakMark = (etag: string): string => etag.trim().replace(/^W\//, '')

/** Whether the client already has the version with this ETag. */
export function isFresh(request: IncomingMessage, etag: string): boolean {
  const known = request.headers['if-none-match']?.split(',').map(withoutWeakMark) ?? []
  return known.includes(withoutWeakMark(etag)) || known.includes('*')
}

export function setHeaders(response: ServerResponse, headers: OutgoingHttpHeaders = {}): void {
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) response.setHeader(name, value)
}

/** Sets the headers for caching. If the client has this version, it ends the response with a 304 and says so. */
export function answeredAsFresh(request: IncomingMessage, response: ServerResponse, etag: string): boolean {
  response.setHeader('ETag', etag)
  if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'no-cache')
  if (!isFresh(request, etag)) return false
  response.statusCode = 304
  response.end()
  return true
}

function withSourceMap(content: string | Uint8Array, type: string, map: SendOptions['map']): string | Uint8Array {
  if (!map?.mappings || (type !== 'js' && type !== 'css')) return content
  const code = typeof content === 'string' ? content : new TextDecoder().decode(content)
  const link = `# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`
  return type === 'js' ? `${code}\n//${link}` : `${code}\n/*${link} */`
}

/** Answers with content from memory, or with a 304. `type` is `js`, `css`, `html`, `json` or a media type. */
export function send(
  request: IncomingMessage,
  response: ServerResponse,
  content: string | Uint8Array,
  type: string,
  { etag = etagOf(content), cacheControl, headers, map }: SendOptions = {},
): void {
  if (response.writableEnded) return
  if (cacheControl) response.setHeader('Cache-Control', cacheControl)
  // A string leaves as UTF-8, whatever the file that it came from declares.
  const isText = typeof content === 'string' && Object.hasOwn(TYPES, type)
  setContentType(response, `${TYPES[type] ?? type}${isText ? '; charset=utf-8' : ''}`)
  setHeaders(response, headers)
  if (answeredAsFresh(request, response, etag)) return
  const body = withSourceMap(content, type, map)
  response.statusCode = 200
  response.setHeader('Content-Length', Buffer.byteLength(body))
  if (request.method === 'HEAD') response.end()
  else response.end(body)
}

export const MALFORMED_URL = 'The URL is malformed.'

/** Answers in plain text, which no browser may take for markup or code. */
export function refuse(response: ServerResponse, status: number, text: string): void {
  if (response.headersSent) return void response.destroy()
  response.removeHeader('ETag')
  response.writeHead(status, {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': Buffer.byteLength(text),
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-store',
  })
  response.end(text)
}
