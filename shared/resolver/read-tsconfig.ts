import { attempt, problem } from '../utils/errors.ts'
import { findJsonFault } from '../utils/json-faults.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { readText } from '../utils/text.ts'

const STRING = String.raw`("(?:[^"\\\n]|\\.)*")`
/** TypeScript allows these and JSON does not. Text that was copied from a web page has them. */
const ODD_SPACE = new RegExp(String.raw`${STRING}|[^\S \t\r\n]`, 'g')
const COMMENT = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/`, 'g')
const TRAILING_COMMA = new RegExp(String.raw`${STRING}|,(?=\s*[\]}])`, 'g')

/** Puts a space in the place of each match that is no string. */
const blank = (source: string, pattern: RegExp): string =>
  source.replace(pattern, (_match, string?: string) => string ?? ' ')

/** A quick check, since the parser that finds the position of an error is slow to load. */
const isValid = (source: string): boolean =>
  attempt(() => JSON.parse(blank(blank(source, COMMENT), TRAILING_COMMA))) !== undefined

/** get-tsconfig skips what it cannot parse, so a typo would drop options without a word. */
export function readTsconfig(file: string): string {
  const source = blank(readText(file), ODD_SPACE)
  // A package's own file is not the user's to correct.
  if (isInNodeModules(file) || isValid(source)) return source
  const fault = findJsonFault(source, { allowTrailingComma: true, allowEmptyContent: true })
  if (!fault) return source
  throw problem({
    code: 'TSCONFIG',
    file,
    source,
    at: fault.offset,
    cause: `Invalid JSON: ${fault.cause ?? 'this cannot be read'}.`,
    remedy: 'Correct the syntax at that position.',
  })
}
