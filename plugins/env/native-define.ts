import type { InputOptions } from 'rollup'
import { isDottedName, subjectOf } from './define.ts'
import type { EnvOptions } from './options.ts'
import { isJson, type Replacements } from './values.ts'

type RolldownOptions = InputOptions & { transform?: { define?: Record<string, string> } }

const NODE_ENV = 'process.env.NODE_ENV'

/** Rolldown's define knows no filter, and refuses a value that is no expression before we can say what to do. */
export const suitsNativeDefine = ({ include, exclude, define = {} }: EnvOptions): boolean =>
  !include &&
  !exclude &&
  Object.values(define).every((value) => typeof value !== 'string' || isDottedName(value) || isJson(value))

/** Hands the replacements to Rolldown, which makes them while it parses. What its own config defines wins. */
export function withNativeDefine(input: RolldownOptions, replacements: Replacements): RolldownOptions {
  const spellable = [...replacements].filter(([key]) => isDottedName(subjectOf(key).replace(/\.\*$/, '')))
  // Rolldown replaces NODE_ENV for browsers unless it is defined, here as itself.
  const define = { [NODE_ENV]: NODE_ENV, ...Object.fromEntries(spellable), ...input.transform?.define }
  return { ...input, transform: { ...input.transform, define } }
}
