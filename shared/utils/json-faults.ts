import type { ParseOptions } from 'jsonc-parser'
import { attempt } from './errors.ts'
import { lazyRequire } from './lazy.ts'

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
  UnexpectedEndOfComment: 'this comment is not closed',
  UnexpectedEndOfString: 'this string is not closed',
  InvalidEscapeCharacter: 'this string has an unknown escape',
  InvalidCharacter: 'this string has a control character that is not escaped',
}

interface JsonFault {
  offset: number
  /** A clause to follow "Invalid JSON:". Rare faults have none. */
  cause?: string
}

/** The first place where a text is not JSON, in the dialect that `options` describe. */
export function findJsonFault(source: string, options: ParseOptions): JsonFault | undefined {
  const { printParseErrorCode, visit } = jsoncParser()
  let fault: JsonFault | undefined
  const onError = (code: number, offset: number): void =>
    void (fault ??= { offset, cause: CAUSES[printParseErrorCode(code)] })
  // It recurses, and so gives up on very deep nesting.
  attempt(() => visit(source, { onError }, options))
  return fault
}
