import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { problem } from './errors.ts'
import { isInNodeModules } from './paths.ts'

/** Finds the charset that a file declares (`@charset`, `<meta charset>`) in its first bytes, read as Latin-1. */
export type CharsetFinder = (head: string) => string | undefined

/** `@charset` in the one form that browsers honour. */
export const findCssCharset: CharsetFinder = (head) => /^@charset "([^"]+)";/.exec(head)?.[1]

const HEAD_BYTES = 1024
const SAVE_AS_UTF8 = 'Save the file as UTF-8.'

/** The one decoder for text files: a byte order mark wins, then UTF-16 by its zero bytes, then a declared charset, then UTF-8. */
export function decodeText(bytes: Buffer, file: string, findCharset?: CharsetFinder): string {
  const marked = markedEncoding(bytes)
  const encoding = marked ?? unmarkedUtf16(bytes) ?? declaredEncoding(bytes, file, findCharset) ?? 'utf-8'
  if (encoding === 'utf-8') return decodeUtf8(marked ? bytes.subarray(3) : bytes, file)
  if (encoding === 'utf-32') {
    throw problem({ code: 'TEXT_ENCODING', file, cause: 'The file is saved as UTF-32.', remedy: SAVE_AS_UTF8 })
  }
  try {
    const decoder = new TextDecoder(encoding, { fatal: true })
    // Streaming keeps some Node releases from reading windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    const cause = `The file looks like ${encoding}, but has bytes that are not valid in that encoding.`
    throw problem({ code: 'TEXT_ENCODING', file, cause, remedy: SAVE_AS_UTF8 })
  }
}

/** Reads synchronously: for source files that is several times faster than a trip through the thread pool. */
export function readText(file: string, findCharset?: CharsetFinder): string {
  // Node reads UTF-8 in one native call, and nearly every file is plainly that.
  const text = readFileSync(file, 'utf8')
  const isPlain = !/[\0\ufeff\ufffd]/.test(text) && !findCharset?.(text.slice(0, HEAD_BYTES))
  return isPlain ? text : decodeText(readFileSync(file), file, findCharset)
}

function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8'
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32' : 'utf-16le'
  if (a === 0xfe && b === 0xff) return 'utf-16be'
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return 'utf-32'
  return undefined
}

/** Source text is mostly ASCII, which UTF-16 stores with a zero in every second byte. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, HEAD_BYTES)
  if (bytes.length % 2 || !head.includes(0)) return undefined
  const zeros = [0, 0]
  head.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0))
  const [even, odd] = zeros
  if (Math.max(even, odd) <= head.length / 4 || Math.min(even, odd) > head.length / 20) return undefined
  return odd > even ? 'utf-16le' : 'utf-16be'
}

function declaredEncoding(bytes: Buffer, file: string, findCharset?: CharsetFinder): string | undefined {
  const label = findCharset?.(bytes.toString('latin1', 0, HEAD_BYTES))
  if (!label) return undefined
  try {
    const { encoding } = new TextDecoder(label)
    // A declaration that could be read as ASCII is not in UTF-16; browsers take it to mean UTF-8.
    return encoding.startsWith('utf-16') ? 'utf-8' : encoding
  } catch {
    const cause = `The file declares the unknown charset "${label}".`
    throw problem({ code: 'TEXT_ENCODING', file, cause, remedy: 'Save the file as UTF-8, and declare that.' })
  }
}

function decodeUtf8(bytes: Buffer, file: string): string {
  const source = bytes.toString()
  if (isUtf8(bytes)) return source
  const cause = 'The file is not valid UTF-8. It may be in an older encoding such as Windows-1252.'
  throw problem({ code: 'TEXT_ENCODING', file, source, at: source.indexOf('\ufffd'), cause, remedy: SAVE_AS_UTF8 })
}

/** An installed script is read as Node reads it: old packages have Latin-1 in comments, and users cannot fix that. */
export const readScript = (file: string): string =>
  isInNodeModules(file) ? readFileSync(file, 'utf8').replace(/^\ufeff/, '') : readText(file)
