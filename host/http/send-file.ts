import { createReadStream, statSync } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import { parseByteRange, type ByteRange } from './byte-range.ts'
import { contentTypeOf, setContentType } from './content-type.ts'
import type { FileGate } from './file-gate.ts'
import { refuse } from './refuse.ts'
import { answeredAsFresh } from './send.ts'

/** Bytes that can be sent in parts. */
export interface Resource {
  type: string
  size: number
  etag: string
  lastModified?: string
  read(range: ByteRange): Readable | Uint8Array
}

/** Answers with all of a resource, the range that was asked for, or a 304. */
export async function sendResource(
  request: IncomingMessage,
  response: ServerResponse,
  { type, size, etag, lastModified, read }: Resource,
): Promise<void> {
  // A plugin's middleware may have chosen the type.
  setContentType(response, String(response.getHeader('Content-Type') ?? type))
  response.setHeader('Accept-Ranges', 'bytes')
  if (lastModified) response.setHeader('Last-Modified', lastModified)
  if (answeredAsFresh(request, response, etag)) return

  const condition = request.headers['if-range']
  const isSameVersion = !condition || condition === etag || condition === lastModified
  const range = isSameVersion ? parseByteRange(request.headers.range, size) : undefined
  if (range === 'unsatisfiable') {
    response.setHeader('Content-Range', `bytes */${size}`)
    return refuse(response, 416, 'The range lies outside the file.')
  }
  const { start, end } = range ?? { start: 0, end: size - 1 }
  if (range) {
    response.statusCode = 206
    response.setHeader('Content-Range', `bytes ${start}-${end}/${size}`)
  }
  response.setHeader('Content-Length', end - start + 1)
  if (request.method === 'HEAD' || size === 0 || request.socket.destroyed) return void response.end()

  const body = read({ start, end })
  if (body instanceof Uint8Array) return void response.end(body)
  await new Promise((resolve, reject) => {
    response.once('close', () => body.destroy())
    body.once('error', reject).once('close', resolve).pipe(response)
  })
}

/** Answers with a file from the disk, if the gate allows it. */
export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  file: string,
  gate: FileGate,
): Promise<void> {
  const type = await contentTypeOf(file)
  gate.assert(file)
  const { size, mtime, mtimeMs } = statSync(file)
  await sendResource(request, response, {
    type,
    size,
    etag: `W/"${size}-${mtimeMs}"`,
    lastModified: mtime.toUTCString(),
    read: (range) => createReadStream(file, range),
  })
}
