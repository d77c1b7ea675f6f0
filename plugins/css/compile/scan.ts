/** A selector or at-rule prelude that opens a block, or a declaration or at-rule that opens none. */
export interface Statement {
  start: number
  text: string
  opensBlock: boolean
}

export const COMMENT = String.raw`/\*[^]*?\*/`
export const STRING = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'`
export const UNQUOTED_URL = String.raw`(?<![\w-])url\((?!\s*["'])[^()\\]*(?:\\[^][^()\\]*)*\)`

const TOKEN = new RegExp(String.raw`${COMMENT}|${STRING}|${UNQUOTED_URL}|\\[^]|/\*|["'{}()[\]:;]`, 'g')
const LEADING = new RegExp(String.raw`(?:[ \t\n]+|${COMMENT})*`, 'y')
const PROPERTY = /^[\w-]+\s*:/
const CLOSING: Record<string, string> = { '(': ')', '[': ']' }

/**
 * Splits ordinary CSS into statements without building a tree. It gives nothing for anything broken or unusual,
 * which is then left to a real parser to understand or to report.
 */
export function scanStatements(css: string): Statement[] | undefined {
  const statements: Statement[] = []
  const brackets: string[] = []
  let [from, depth, colons] = [0, 0, 0]

  function finish(end: number, opensBlock: boolean): boolean {
    LEADING.lastIndex = from
    const start = from + LEADING.exec(css)![0].length
    const text = css.slice(start, end)
    if (text) statements.push({ start, text, opensBlock })
    const isOrdinary = isOrdinaryStatement(text, opensBlock, colons)
    from = end + 1
    colons = 0
    return isOrdinary
  }

  for (const { 0: token, index } of css.matchAll(TOKEN)) {
    if (token === ':') colons += brackets.includes(')') ? 0 : 1
    else if (token === '(' || token === '[') brackets.push(CLOSING[token])
    else if (token === ')' || token === ']') {
      if (brackets.pop() !== token) return undefined
    } else if (token === '{' || token === '}' || token === ';') {
      if (token !== ';') depth += token === '{' ? 1 : -1
      if (brackets.length || depth < 0 || !finish(index, token === '{')) return undefined
    } else if (token === '"' || token === "'" || token === '/*') return undefined
  }
  return depth === 0 && !brackets.length && finish(css.length, false) ? statements : undefined
}

function isOrdinaryStatement(text: string, opensBlock: boolean, colons: number): boolean {
  if (text.startsWith('@')) return /^@[\w-]/.test(text)
  if (opensBlock) return text !== '' && !text.startsWith('--')
  // A second colon is what a missing semicolon looks like.
  return text === '' || (colons === 1 && PROPERTY.test(text))
}
