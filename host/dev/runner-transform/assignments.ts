const NAME = String.raw`[$\p{ID_Continue}]+`
/** A whole name that is neither a property nor being declared. */
const VARIABLE = String.raw`(?<![$.\p{ID_Continue}]|\b(?:const|let|var) +)(${NAME})`
const OPERATOR = String.raw`(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=`

// Each starts at the operator and looks back, which is far quicker than stopping at every name.
const TARGETS = [
  new RegExp(String.raw`=(?![=>])(?<=${VARIABLE}[\s)]*${OPERATOR})`, 'gu'),
  new RegExp(String.raw`(?:\+\+|--)(?<=${VARIABLE}[\s)]*..)`, 'gu'),
  new RegExp(String.raw`(?:\+\+|--)(?=[\s(]*(${NAME}))`, 'gu'),
  new RegExp(String.raw`\bfor\s*(?:await\s*)?\([\s(]*(${NAME})[\s)]+(?:in|of)\b`, 'gu'),
]
const PATTERN_END = /[\]}]\s*=(?![=>])/g
/** A comment may hide a target from its operator, or a loop assigns to a pattern. */
const UNCLEAR = new RegExp(
  [
    String.raw`=(?![=>])(?<=(?:\*/|\n)[\s)]*${OPERATOR})(?<![=!<>]=)`,
    String.raw`\*/[ \t)]*(?:\+\+|--)`,
    String.raw`(?:\+\+|--)(?<![\w+-]..)[\s(]*/[/*]`,
    String.raw`\bfor\s*(?:await\s*)?(?:/[/*]|\([\s(]*(?:[[{]|[\w$]*\s*/[/*]))`,
  ].join('|'),
)
const MAX_PATTERN_LENGTH = 2000

/** The text of the brackets that close at `end`, or nothing if a string or a comment could mislead the count. */
function bracketsBefore(code: string, end: number): { start: number; text: string } | undefined {
  let depth = 0
  for (let start = end; start >= 0 && end - start < MAX_PATTERN_LENGTH; start--) {
    if (']}'.includes(code[start])) depth++
    else if ('[{'.includes(code[start]) && !--depth) {
      const text = code.slice(start, end).replace(/(["'])[^"'\\[\]{}]*\1/g, '')
      return /["'`/]/.test(text) ? undefined : { start, text }
    }
  }
  return undefined
}

/** Whether code may assign to a variable with one of these names. It reads only the text, and errs towards yes. */
export function mayAssign(code: string, names: ReadonlySet<string>): boolean {
  if (!names.size) return false
  for (const pattern of TARGETS) for (const [, name] of code.matchAll(pattern)) if (names.has(name)) return true
  for (const { index } of code.matchAll(PATTERN_END)) {
    const brackets = bracketsBefore(code, index)
    if (!brackets) return true
    if (/\b(?:const|let|var) *$/.test(code.slice(Math.max(0, brackets.start - 8), brackets.start))) continue
    if (brackets.text.split(/[^$\p{ID_Continue}]+/u).some((name) => names.has(name))) return true
  }
  return UNCLEAR.test(code)
}
