import type { ImportMetaRef } from 'es-module-lexer'

/** A string literal, quotes included. */
export interface Literal {
  value: string
  start: number
  end: number
}

/** What a module's source says about hot updates. */
export interface HotCalls {
  usesHot: boolean
  acceptsSelf: boolean
  acceptedImports: Literal[]
  acceptedExports: Set<string> | null
  /** Where a list holds something other than a plain string. */
  unreadableAt?: number
}

const GAP = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y
const HOT = /\s*\??\.\s*hot(?![\w$])/y
const ACCEPT = /\s*\??\.\s*accept(Exports)?\s*(?:\?\.\s*)?\(/y
const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\$]|\\.|\$(?!\{))*`/y
const ESCAPE = /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2})|(.))/gi

function matchAt(pattern: RegExp, code: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset
  return pattern.exec(code)
}

const afterGap = (code: string, offset: number): number => offset + matchAt(GAP, code, offset)![0].length

function literalAt(code: string, start: number): Literal | undefined {
  const text = matchAt(STRING, code, start)?.[0]
  if (!text) return undefined
  const value = text
    .slice(1, -1)
    .replace(
      ESCAPE,
      (_, point, unit, byte, plain) => plain ?? String.fromCodePoint(parseInt(point ?? unit ?? byte, 16)),
    )
  return { value, start, end: start + text.length }
}

/** The strings of a first argument; `undefined` if it is no string or list; or the offset of what cannot be read. */
function readStrings(code: string, open: number): Literal[] | number | undefined {
  const start = afterGap(code, open)
  if (!/["'`[]/.test(code[start] ?? '')) return undefined
  const isList = code[start] === '['
  const literals: Literal[] = []
  let offset = isList ? afterGap(code, start + 1) : start
  while (code[offset] !== ']') {
    const literal = literalAt(code, offset)
    if (!literal) return offset
    literals.push(literal)
    offset = afterGap(code, literal.end)
    if (!isList) return code[offset] === ',' || code[offset] === ')' ? literals : start
    if (code[offset] === ',') offset = afterGap(code, offset + 1)
  }
  return literals
}

export function readHotCalls(code: string, metas: ImportMetaRef[]): HotCalls {
  const calls: HotCalls = { usesHot: false, acceptsSelf: false, acceptedImports: [], acceptedExports: null }
  for (const { end } of metas) {
    if (!matchAt(HOT, code, end)) continue
    calls.usesHot = true
    const accept = matchAt(ACCEPT, code, HOT.lastIndex)
    if (!accept) continue
    const strings = readStrings(code, ACCEPT.lastIndex)
    if (typeof strings === 'number') calls.unreadableAt ??= strings
    else if (accept[1]) {
      calls.acceptedExports = new Set([...(calls.acceptedExports ?? []), ...(strings ?? []).map(({ value }) => value)])
    } else if (strings) calls.acceptedImports.push(...strings)
    else calls.acceptsSelf = true
  }
  return calls
}
