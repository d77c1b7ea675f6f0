import { problem } from '../errors.ts'
import { lazyRequire } from '../lazy.ts'

/**
 * What an option may be: kinds and quoted literals between bars (`"boolean|'auto'"`), or the options of an object.
 * The kinds are string, number, boolean, false, function, array, regexp, object and any.
 */
export type OptionRule = string | OptionRules
export interface OptionRules {
  readonly [name: string]: OptionRule
}

/** One rule for every key of an options type, so that the type and its check cannot drift apart. */
export type RulesFor<Options> = { readonly [Name in keyof Options]-?: OptionRule }

export interface UnknownOption {
  /** The dotted name: `build.outdir`. */
  name: string
  /** `Did you mean "outDir"?`, or empty. */
  hint: string
}

const levenshtein = lazyRequire<typeof import('fastest-levenshtein')>('fastest-levenshtein')

export function didYouMean(name: string, known: readonly string[]): string {
  const distanceTo = (other: string): number => levenshtein().distance(name.toLowerCase(), other.toLowerCase())
  const [closest] = known.toSorted((a, b) => distanceTo(a) - distanceTo(b))
  return closest && distanceTo(closest) <= (name.length < 5 ? 1 : name.length < 10 ? 2 : 3)
    ? `Did you mean "${closest}"?`
    : ''
}

const kindOf = (value: unknown): string =>
  Array.isArray(value) ? 'array' : value instanceof RegExp ? 'regexp' : typeof value

const fits = (value: unknown, choice: string): boolean =>
  choice === 'any' ||
  choice === kindOf(value) ||
  (choice === 'false' && value === false) ||
  (typeof value === 'string' && choice === `'${value}'`)

const describeChoice = (choice: string): string =>
  choice === 'false' || choice.startsWith("'") ? choice : `${/^[ao]/.test(choice) ? 'an' : 'a'} ${choice}`

function checkValue(owner: string, name: string, value: unknown, rule: string): void {
  const choices = rule.split('|')
  if (choices.some((choice) => fits(value, choice))) return
  const got =
    typeof value === 'object' || typeof value === 'function' ? describeChoice(kindOf(value)) : JSON.stringify(value)
  throw problem({
    code: 'INVALID_OPTION',
    cause: `The option "${name}" of ${owner} cannot be ${got}.`,
    remedy: `Set it to ${new Intl.ListFormat('en', { type: 'disjunction' }).format(choices.map(describeChoice))}.`,
  })
}

/** Throws for a value of the wrong kind, and returns the options that have no rule. */
export function checkOptions(owner: string, options: object, rules: OptionRules, prefix = ''): UnknownOption[] {
  return Object.entries(options).flatMap(([key, value]): UnknownOption[] => {
    if (value == null) return []
    const name = prefix + key
    if (!Object.hasOwn(rules, key)) return [{ name, hint: didYouMean(key, Object.keys(rules)) }]
    const rule = rules[key]
    checkValue(owner, name, value, typeof rule === 'string' ? rule : 'object')
    return typeof rule === 'string' ? [] : checkOptions(owner, value, rule, `${name}.`)
  })
}
