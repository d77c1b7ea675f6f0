import { isUtf8 } from 'node:buffer'
import { problem } from '../utils/errors.ts'
import { once } from '../utils/lazy.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { decodeText } from '../utils/text.ts'
import type { FileSettings } from './settings.ts'

const loadSvgo = once(() => import('svgo'))

const XML_ENCODING = /^(<\?xml\s[^>]*?encoding\s*=\s*["'])([^"']+)/

export const isSvg = (file: string): boolean => /\.svg$/i.test(file)

export const findXmlCharset = (head: string): string | undefined => XML_ENCODING.exec(head)?.[2]

/** The user cannot save an installed file again. Bytes that are no UTF-8 are then most likely an old editor's Latin-1. */
const guessCharset = (file: string, content: Buffer): string | undefined =>
  isInNodeModules(file) && !isUtf8(content) ? 'windows-1252' : undefined

/** An SVG's text, for writing as UTF-8 whatever it was saved in. */
export const decodeSvg = (file: string, content: Buffer): string =>
  decodeText(content, file, (head) => findXmlCharset(head) ?? guessCharset(file, content)).replace(
    XML_ENCODING,
    (declaration, start: string, label: string) => (/^utf-8$/i.test(label) ? declaration : `${start}UTF-8`),
  )

export async function optimizeSvg(file: string, text: string, config: FileSettings['svgo']): Promise<string> {
  if (!config) return text
  const { optimize } = await loadSvgo()
  try {
    return optimize(text, { ...(config !== true && config), path: file }).data
  } catch (error) {
    const { reason, message, line, column } = error as Error & { reason?: string; line?: number; column?: number }
    throw problem({
      code: 'SVGO_FAILED',
      file,
      source: text,
      at: line ? { line, column: Math.max(0, (column ?? 1) - 1) } : undefined,
      cause: `SVGO cannot optimise this file: ${(reason ?? message).replace(/\.$/, '')}.`,
      remedy: 'Correct the file or the `svgo` option.',
    })
  }
}
