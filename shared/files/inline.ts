/** A file's content as a data URL or as code. */
import { encodePath } from '../utils/urls.ts'
import { mediaTypeOf } from './media-type.ts'
import { decodeSvg, isSvg } from './svg.ts'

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
