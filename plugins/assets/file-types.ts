/** Which files are assets, and how each type is read for `?raw` and `?bytes`. */
import { isUtf8 } from 'node:buffer'
import type { FilterPattern } from '../../shared/bundler/common-options.ts'
import { CSS_ID, extensionPattern } from '../../shared/bundler/ids.ts'
import { bytesCode, readForInlining } from '../../shared/files/inline.ts'
import { decodeSvg, findXmlCharset, isSvg } from '../../shared/files/svg.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { decodeText, findCssCharset, type CharsetFinder } from '../../shared/utils/text.ts'

const IMAGES = ['apng', 'avif', 'bmp', 'cur', 'gif', 'ico', 'jfif', 'jpe?g', 'jxl', 'pjp', 'pjpeg', 'png', 'webp']
const MEDIA = ['aac', 'flac', 'm4a', 'mov', 'mp3', 'mp4', 'ogg', 'opus', 'wav', 'webm']
const FONTS = ['eot', 'otf', 'ttf', 'woff2?']
const BINARY = [...IMAGES, ...MEDIA, ...FONTS, 'pdf']
const KNOWN = [...BINARY, 'svg', 'txt', 'vtt', 'webmanifest']

const pathPattern = (extensions: string[]): RegExp => new RegExp(`\\.(?:${extensions.join('|')})$`, 'i')
const BINARY_PATH = pathPattern([...BINARY, 'wasm'])
const KNOWN_PATH = pathPattern(KNOWN)

/** Other features make modules of these. */
const CODE = /^(?:[cm]?[jt]sx?|json5?|html?|p?css|postcss|s[ac]ss|sss|less|styl(?:us)?|vue|svelte|wasm)$/i

/** Whether a pattern of `include` asks for a type of file, as `*.glb` does. One for a whole folder only narrows. */
export function namesFileType(pattern: string | RegExp): boolean {
  const ending = typeof pattern === 'string' ? /\.(\w+|[{(][\w,|]+[})])$/ : /\\\.([\w?]+|\((?:\?:)?[\w?|]+\))\$?$/
  const [, types] = ending.exec(typeof pattern === 'string' ? pattern : pattern.source) ?? []
  const extensions = types?.replace(/\?:|[{}()?]/g, '').split(/[,|]/)
  return extensions !== undefined && !extensions.some((extension) => CODE.test(extension))
}

/** A test of whether importing a file gives its URL. */
export function createAssetTest(assetsInclude: FilterPattern | undefined, root?: string): (file: string) => boolean {
  const include = toArray(assetsInclude)
  const isIncluded = include.length ? createPathFilter({ include, root }) : () => false
  return (file) => KNOWN_PATH.test(file) || isIncluded(file)
}

/** Hook filters for the ids that may pass that test. A glob is narrowed to its extensions, where it names any. */
export const assetIdPatterns = (assetsInclude: FilterPattern | undefined): RegExp[] => [
  extensionPattern(KNOWN),
  ...toArray<string | RegExp>(assetsInclude).map((pattern) => {
    if (typeof pattern !== 'string') return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''))
    const [, one, several] = /\.(?:(\w+)|\{([\w,]+)\})$/.exec(pattern) ?? []
    return one || several ? extensionPattern((one ?? several).split(',')) : /./
  }),
]

function charsetFinderFor(file: string): CharsetFinder {
  if (CSS_ID.test(file)) return findCssCharset
  if (/\.html?$/i.test(file)) return (head) => /<meta\s[^>]*?charset\s*=\s*["']?([\w:.-]+)/i.exec(head)?.[1]
  return findXmlCharset
}

function rawText(file: string, content: Buffer): string {
  if (isSvg(file)) return decodeSvg(file, content)
  // An image has no encoding that could be wrong.
  if (BINARY_PATH.test(file)) return content.toString()
  // A fragment or a sample may declare a charset that it is not saved in.
  return decodeText(content, file, isUtf8(content) ? undefined : charsetFinderFor(file))
}

/** An expression for a file's text or bytes. */
export function contentsCode(wants: 'raw' | 'bytes', file: string): string {
  const content = readForInlining(file)
  return wants === 'raw' ? jsString(rawText(file, content)) : bytesCode(content)
}
