import { problem } from '../../shared/errors.ts'
import { lazyRequire } from '../../shared/lazy.ts'

const json5 = lazyRequire<typeof import('json5')>('json5')
const jsoncParser = lazyRequire<typeof import('jsonc-parser')>('jsonc-parser')

const CAUSES: Record<string, string> = {
  InvalidSymbol: 'this is no JSON value',
  InvalidNumberFormat: 'this number is malformed',
  PropertyNameExpected: 'a key in double quotes must stand here',
  ValueExpected: 'a value must stand here',
  ColonExpected: 'a colon must stand here',
  CommaExpected: 'a comma must stand here',
  CloseBraceExpected: 'a "}" is missing',
  CloseBracketExpected: 'a "]" is missing',
  EndOfFileExpected: 'nothing may follow the value',
  InvalidCommentToken: 'JSON has no comments',
  UnexpectedEndOfString: 'this string is not closed',
  InvalidEscapeCharacter: 'this string has an unknown escape',
  InvalidCharacter: 'this string has a control character that is not escaped',
}

/** `JSON.parse` gives no position for many faults, so a second parser finds it. */
function firstFault(source: string): { offset: number; name: string } | undefined {
  const { printParseErrorCode, visit } = jsoncParser()
  let fault: { offset: number; name: string } | undefined
  const onError = (code: number, offset: number): void => void (fault ??= { offset, name: printParseErrorCode(code) })
  try {
    visit(source, { onError }, { disallowComments: true })
  } catch {
    // It recurses, and so gives up on very deep nesting.
  }
  return fault
}

export function parseJson(source: string, file: string): unknown {
  try {
    return JSON.parse(source)
  } catch (error) {
    const fault = firstFault(source)
    throw problem({
      code: 'JSON_SYNTAX',
      file,
      source,
      at: fault?.offset ?? 0,
      cause: `Invalid JSON: ${source.trim() ? (CAUSES[fault?.name ?? ''] ?? (error as Error).message) : 'the file is empty'}.`,
      remedy: 'Correct it. For comments, single quotes or trailing commas, name the file .json5.',
    })
  }
}

export function parseJson5(source: string, file: string): unknown {
  try {
    return json5().parse(source)
  } catch (error) {
    const { message, lineNumber, columnNumber } = error as Error & { lineNumber: number; columnNumber: number }
    throw problem({
      code: 'JSON_SYNTAX',
      file,
      source,
      at: { line: lineNumber, column: Math.max(0, columnNumber - 1) },
      cause: `Invalid JSON5: ${message.replace(/^JSON5: | at \d+:\d+$/g, '')}.`,
      remedy: 'Correct the syntax at that position.',
    })
  }
}
