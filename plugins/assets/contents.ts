import { isUtf8 } from 'node:buffer'
import { CSS_ID } from '../../shared/bundler/ids.ts'
import { bytesCode } from '../../shared/files/inline.ts'
import { readForInlining } from '../../shared/files/read.ts'
import { decodeSvg, findXmlCharset, isSvg } from '../../shared/files/svg.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { decodeText, findCssCharset, type CharsetFinder } from '../../shared/utils/text.ts'
import { isBinaryType } from './file-types.ts'

function charsetFinderFor(file: string): CharsetFinder {
  if (CSS_ID.test(file)) return findCssCharset
  if (/\.html?$/i.test(file)) return (head) => /<meta\s[^>]*?charset\s*=\s*["']?([\w:.-]+)/i.exec(head)?.[1]
  return findXmlCharset
}

function rawText(file: string, content: Buffer): string {
  if (isSvg(file)) return decodeSvg(file, content)
  // An image has no encoding that could be wrong.
  if (isBinaryType(file)) return content.toString()
  // A fragment or a sample may declare a charset that it is not saved in.
  return decodeText(content, file, isUtf8(content) ? undefined : charsetFinderFor(file))
}

/** An expression for a file's text or bytes. */
export function contentsCode(wants: 'raw' | 'bytes', file: string): string {
  const content = readForInlining(file)
  return wants === 'raw' ? jsString(rawText(file, content)) : bytesCode(content)
}
