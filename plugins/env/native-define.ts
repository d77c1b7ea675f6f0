import type { InputOptions } from 'rollup'
import { isDottedName, subjectOf } from './define.ts'
import type { Replacements } from './values.ts'

type RolldownOptions = InputOptions & { transform?: { define?: Record<string, string> } }

const NODE_ENV = 'process.env.NODE_ENV'

/** Hands the replacements to Rolldown, which makes them while it parses. What its own config defines wins. */
export function withNativeDefine(input: RolldownOptions, replacements: Replacements): RolldownOptions {
  const dotted = [...replacements].filter(([key]) => isDottedName(subjectOf(key).replace(/\.\*$/, '')))
  // Rolldown replaces NODE_ENV for browsers unless it is defined, here as itself.
  const define = { [NODE_ENV]: NODE_ENV, ...Object.fromEntries(dotted), ...input.transform?.define }
  return { ...input, transform: { ...input.transform, define } }
}
