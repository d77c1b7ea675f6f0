import { createRequire } from 'node:module'
import { HOLD_MESSAGES } from '../../shared/files/hold-messages.ts'
import { insertAt, type Edit } from '../../shared/utils/edits.ts'
import { once } from '../../shared/utils/lazy.ts'
import { readText } from '../../shared/utils/text.ts'

export const USES_STREAMS: RegExp = /\b(?:(?:Readable|Writable|Transform)Stream|(?:ByteLength|Count)QueuingStrategy)\b/

/** Native and polyfilled streams cannot be piped into each other, so if one class is missing, all are replaced. */
const LACKS_STREAMS = ['Readable', 'Writable', 'Transform']
  .map((kind) => `typeof ${kind}Stream !== "function"`)
  .join(' || ')

/** A script that installs the polyfill. It runs as a module too. */
export const polyfillScript: () => string = once(() =>
  readText(createRequire(import.meta.url).resolve('web-streams-polyfill/polyfill')),
)

export const runIfLacking = (): string => `if (${LACKS_STREAMS}) {\n${polyfillScript()}\n}\n`

export const importIfLacking = (url: string): string =>
  `if (${LACKS_STREAMS}) await (${HOLD_MESSAGES})(import(${url}));\n`

/** A hashbang, comments and directives, which have to stay first. */
const PROLOGUE = /^(?:#!.*\n)?(?:\s|\/\/.*\n|\/\*[^]*?\*\/|(["'])use [\w -]+\1[ \t]*[;\n])*/

export function insertFirst(code: string, text: string): Edit {
  // An annotation belongs to the code after it.
  const { length } = PROLOGUE.exec(code)![0].replace(/\/\*\s*[#@]__[^]*$/, '')
  return insertAt(length, text)
}
