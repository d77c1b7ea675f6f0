import { COMMENT, STRING, UNQUOTED_URL } from './scan.ts'

/** A string that is not closed ends with its line. */
const OPEN_STRING = String.raw`["'](?:[^\\\n]|\\[^])*`
const TOKEN = new RegExp(
  String.raw`${COMMENT}|${STRING}|${UNQUOTED_URL}|\\[^]|/\*[^]*|(${OPEN_STRING})|[{}()[\];]`,
  'gi',
)
const BLANK = new RegExp(String.raw`(?:\s|${COMMENT})*`, 'y')
const CLOSING: Record<string, string> = { '{': '}', '(': ')', '[': ']' }

/**
 * Closes what a stylesheet leaves open, as a browser does at the end of a file. Once stylesheets are concatenated, an
 * open block, or the stray `;` of `.a {};`, would swallow the rules of the next one.
 */
export function closeOpenBlocks(css: string): string {
  const open: string[] = []
  let statementStart = 0
  let hasBlock = false
  let ending = ''

  function firstWord(): number {
    BLANK.lastIndex = statementStart
    return statementStart + BLANK.exec(css)![0].length
  }

  for (const { 0: token, 1: openString, index } of css.matchAll(TOKEN)) {
    if (token in CLOSING) {
      hasBlock ||= token === '{' && !open.length
      open.push(CLOSING[token])
    } else if (token === open.at(-1)) {
      open.pop()
      if (token === '}' && !open.length) [statementStart, hasBlock] = [index + 1, false]
    } else if (token === ';') {
      if (!open.length && css[firstWord()] === '@') statementStart = index + 1
    } else if (token.startsWith('/*')) {
      if (!token.endsWith('*/') || token.length < 4) ending = '*/'
    } else if (openString && index + token.length === css.length) ending = token[0]
  }
  const start = firstWord()
  if (start === css.length) return css
  const closed = css + ending + open.reverse().join('')
  if (hasBlock) return closed
  return css[start] === '@' ? `${closed};` : css.slice(0, start)
}
