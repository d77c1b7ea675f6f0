import { problem } from '../../shared/utils/errors.ts'
import { findJsonFault } from '../../shared/utils/json-faults.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'

const json5 = lazyRequire<typeof import('json5')>('json5')

export function parseJson(source: string, file: string): unknown {
  try {
    return JSON.parse(source)
  } catch (error) {
    // `JSON.parse` gives no position for many faults, so a second parser finds it.
    const fault = findJsonFault(source, { disallowComments: true })
    throw problem({
      code: 'JSON_SYNTAX',
      file,
      source,
      at: fault?.offset ?? 0,
      cause: `Invalid JSON: ${source.trim() ? (fault?.cause ?? (error as Error).message) : 'the file is empty'}.`,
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
