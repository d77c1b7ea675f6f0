import { readText } from '../utils/text.ts'

/** A comment, or a `<meta>` up to the label of its charset, in either form of the declaration. */
const DECLARATION =
  /<!--[^]*?(?:-->|$)|(<meta\s(?:[^>"']|"[^"]*"|'[^']*')*?(?<![\w-])(?:content\s*=\s*["']?\s*text\/html\s*;\s*)?charset\s*=\s*["']?\s*)([\w.:-]+)/gi

const findDeclaration = (html: string): RegExpExecArray | undefined =>
  [...html.matchAll(DECLARATION)].find(([, , label]) => label)

/** Reads a page in any encoding. It will be written or sent as UTF-8, so the text declares that. */
export function readPage(file: string): string {
  const html = readText(file, (head) => findDeclaration(head)?.[2]).replace(/\r\n?/g, '\n')
  const declaration = findDeclaration(html)
  if (!declaration || /^utf-?8$/i.test(declaration[2])) return html
  const labelStart = declaration.index + declaration[1].length
  return `${html.slice(0, labelStart)}utf-8${html.slice(labelStart + declaration[2].length)}`
}
