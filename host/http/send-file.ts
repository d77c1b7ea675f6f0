import { createReadStream, statSync } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { parseByteRange } from './byte-range.ts'
import { contentTypeOf, setContentType } from './content-type.ts'
import type { FileGate } from './file-gate.ts'
import { refuse } from './refuse.ts'
import { answeredAsFresh } from './send.ts'

/** Answers with a file that the gate allows: all of it, the range that was asked for, or a 304. */
export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  file: string,
  gate: FileGate,
): Promise<void> {
  // A plugin's middleware may have chosen the type.
  const type = String(response.getHeader('Content-Type') ?? (await contentTypeOf(file)))
  gate.assert(file)
  const { size, mtime, mtimeMs } = statSync(file)
  const etag = `W/"${size}-${mtimeMs}"`
  setContentType(response, type)
  response.setHeader('Accept-Ranges', 'bytes')
  response.setHeader('Last-Modified', mtime.toUTCString())
  if (answeredAsFresh(request, response, etag)) return

  const condition = request.headers['if-range']
  const isSameVersion = !condition || condition === etag || condition === mtime.toUTCString()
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

  const body = createReadStream(file, { start, end })
  await new Promise<void>((resolve, reject) => {
    response.once('close', () => body.destroy())
    body.once('error', reject).once('close', resolve).pipe(response)
  })
}
