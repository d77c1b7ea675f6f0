// Reads a file that is to be inlined, and gives its content as a data URL or as code.
import { readFileSync, statSync } from 'node:fs'
import { problem } from '../utils/errors.ts'
import { isFile } from '../utils/paths.ts'
import { encodePath } from '../utils/urls.ts'
import { mediaTypeOf } from './media-type.ts'
import { decodeSvg, isSvg } from './svg.ts'

const MEBIBYTE = 2 ** 20
export const MAX_INLINE_BYTES: number = 64 * MEBIBYTE

const LFS_POINTER = /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\//

/** Whether a file is only Git LFS's pointer to the real content. */
export const isLfsPointer = (content: Buffer): boolean => LFS_POINTER.test(content.toString('latin1', 0, 64))

export function assertFileExists(file: string): void {
  if (isFile(file)) return
  const remedy = 'Create it, or correct the path that refers to it.'
  throw problem({ code: 'FILE_NOT_FOUND', file, cause: 'This file does not exist.', remedy })
}

export function assertInlinable(file: string, size: number): void {
  if (size <= MAX_INLINE_BYTES) return
  throw problem({
    code: 'INLINE_TOO_LARGE',
    file,
    cause: `The file has ${Math.ceil(size / MEBIBYTE)} MiB, and at most ${MAX_INLINE_BYTES / MEBIBYTE} MiB can be inlined.`,
    remedy: 'Refer to it by URL (?url or ?no-inline), and fetch it.',
  })
}

/** Reads a file whose content goes into code. One that is too large is refused before it is read. */
export function readForInlining(file: string): Buffer {
  assertFileExists(file)
  assertInlinable(file, statSync(file).size)
  return readFileSync(file)
}

/** In these, white space between tags can be content. */
const KEEPS_SPACE = /<(?:[\w-]+:)?(?:text|foreignObject|script)\b|<!\[CDATA\[|<!ENTITY/

/** Percent-encoded text compresses far better than base64. Both kinds of quote are encoded, so any may surround it. */
function svgDataUrl(text: string): string {
  // The text is UTF-8 by now, which needs no declaration.
  const trimmed = text
    .replace(/^<\?xml\s[^>]*>/, '')
    .trim()
    .replace(/\r\n?/g, '\n')
  const compact = KEEPS_SPACE.test(trimmed) ? trimmed : trimmed.replace(/>[ \t\n]+</g, '><')
  // Path data is full of commas, which do no harm inside a URL.
  return `data:image/svg+xml,${encodePath(compact).replaceAll('%2C', ',')}`
}

/** A data URL that is safe in any `url()`, quoted or not. */
export const toDataUrl = async (file: string, content: Buffer): Promise<string> =>
  isSvg(file)
    ? svgDataUrl(decodeSvg(file, content))
    : `data:${await mediaTypeOf(file)};base64,${content.toString('base64')}`

const DECODE = `(text) => {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text)
  const binary = atob(text), bytes = new Uint8Array(binary.length)
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index)
  return bytes
}`

/** An expression that gives these bytes as a `Uint8Array`, in a page, a worker and Node. */
export const bytesCode = (content: Buffer): string => `/*#__PURE__*/ (${DECODE})("${content.toString('base64')}")`
