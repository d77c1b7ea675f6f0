import { isFile } from '../../../shared/utils/paths.ts'
import { readText } from '../../../shared/utils/text.ts'

const CHARSET = /^\ufeff?@charset\s*(["'])([^"']*)\1\s*;?/i
const MAP_COMMENT = /\/\*# sourceMappingURL=[^*]*\*\/\s*$/

export const readStyle = (file: string): string => readText(file, (head) => CHARSET.exec(head)?.[2])

/** The text without what only described the saved file: a byte order mark, `@charset`, CRLF and the address of a map. */
export const cleanSource = (source: string): string =>
  source
    .replace(CHARSET, '')
    .replace(/^\ufeff/, '')
    .replaceAll('\r\n', '\n')
    .replace(MAP_COMMENT, '')

export const readCleanStyle = (file: string): string => cleanSource(readStyle(file))

/** Where one of the files has a text, for a message about something whose position compiling has lost. */
export function findMention(text: string, files: string[]): { file: string; source?: string; at?: number } {
  for (const file of files.filter(isFile)) {
    const source = readCleanStyle(file)
    if (source.includes(text)) return { file, source, at: source.indexOf(text) }
  }
  return { file: files[0] }
}
