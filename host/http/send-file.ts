import { createReadStream, statSync } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { FileGate } from './file-gate.ts'
import { answeredAsFresh, contentTypeOf, refuse, setContentType } from './send.ts'

/** An event of the response, with the path of the file that answers it. */
export const FILE_SENT = 'web:file-sent'

/** Both ends are included. */
interface ByteRange {
  start: number
  end: number
}

/** What a Range header asks of `size` bytes. A header that is not one valid range is ignored, as HTTP allows. */
export function parseByteRange(header: string | undefined, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? []
  if (!first && !last) return undefined
  if (first && last && Number(last) < Number(first)) return undefined
  const start = first ? Number(first) : Math.max(0, size - Number(last))
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1
  return start < size ? { start, end } : 'unsatisfiable'
}

/** `game.wasm.br` is wasm for the browser to unpack. An archive, or a file with no type of its own, is sent as it is. */
function storedEncodingOf(file: string): { decodedName: string; encoding?: string } {
  const [, decodedName, ending] = /^(.*\.(?!tar\.)\w+)\.(br|gz)$/i.exec(file) ?? []
  return decodedName ? { decodedName, encoding: /br/i.test(ending) ? 'br' : 'gzip' } : { decodedName: file }
}

/** Answers with a file that the gate allows: all of it, the range that was asked for, or a 304. */
export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  file: string,
  gate: FileGate,
): Promise<void> {
  const { decodedName, encoding } = storedEncodingOf(file)
  // A plugin's middleware may have chosen the type.
  const type = String(response.getHeader('Content-Type') ?? (await contentTypeOf(decodedName)))
  gate.assert(file)
  response.emit(FILE_SENT, file)
  const { size, mtime, mtimeMs } = statSync(file)
  const etag = `W/"${size}-${mtimeMs}"`
  setContentType(response, type)
  if (encoding) response.setHeader('Content-Encoding', encoding)
  response.setHeader('Accept-Ranges', 'bytes')
  response.setHeader('Last-Modified', mtime.toUTCString())
  if (answeredAsFresh(request, response, etag)) return

  const condition = request.headers['if-range']
  const isSameVersion = !condition || condition === etag || condition === mtime.toUTCString()
  const range = isSameVersion ? parseByteRange(request.headers.range, size) : undefined
  if (range === 'unsatisfiable') {
    response.removeHeader('Content-Encoding')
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
