import { problem } from './errors.ts'
import { lazyRequire } from './lazy.ts'
import { isPlainObject } from './objects.ts'

/**
 * What an option may be: kinds and quoted literals between bars (`"boolean|'auto'"`), the options of an object, or both
 * as a pair. The kinds are string, number, boolean, false, function, array, regexp, object and any.
 */
type OptionRule = string | OptionRules | readonly [kinds: string, OptionRules]

/** The rule named `*` is for every key, in an object whose keys the user chooses. */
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
  /** The options that exist in its place. */
  siblings: string[]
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

export const fitsRule = (value: unknown, kinds: string): boolean =>
  kinds.split('|').some((choice) => fits(value, choice))

const describeChoice = (choice: string): string =>
  choice === 'false' || choice.startsWith("'") ? choice : `${/^[ao]/.test(choice) ? 'an' : 'a'} ${choice}`

function checkValue(owner: string, name: string, value: unknown, rule: string): void {
  if (fitsRule(value, rule)) return
  const choices = rule.split('|')
  const got =
    typeof value === 'object' || typeof value === 'function' ? describeChoice(kindOf(value)) : JSON.stringify(value)
  throw problem({
    code: 'INVALID_OPTION',
    cause: `The option "${name}" of ${owner} cannot be ${got}.`,
    remedy: `Set it to ${new Intl.ListFormat('en', { type: 'disjunction' }).format(choices.map(describeChoice))}.`,
  })
}

export const ruleOf = (key: string, rules: OptionRules): OptionRule | undefined =>
  Object.hasOwn(rules, key) ? rules[key] : rules['*']

export function partsOf(rule: OptionRule): { kinds: string; nested?: OptionRules } {
  if (typeof rule === 'string') return { kinds: rule }
  return Array.isArray(rule) ? { kinds: rule[0], nested: rule[1] } : { kinds: 'object', nested: rule as OptionRules }
}

/** An option is either misspelt, or one level too high: `outDir` for `build.outDir`. */
function hintFor(key: string, rules: OptionRules): string {
  const group = Object.keys(rules).find((name) => Object.hasOwn(partsOf(rules[name]).nested ?? {}, key))
  return group ? `Did you mean "${group}.${key}"?` : didYouMean(key, Object.keys(rules))
}

/** Throws for a value of the wrong kind, and returns the options that have no rule. */
export function checkOptions(owner: string, options: object, rules: OptionRules, prefix = ''): UnknownOption[] {
  return Object.entries(options).flatMap(([key, value]): UnknownOption[] => {
    if (value == null) return []
    const name = prefix + key
    const rule = ruleOf(key, rules)
    if (!rule) return [{ name, hint: hintFor(key, rules), siblings: Object.keys(rules) }]
    const { kinds, nested } = partsOf(rule)
    checkValue(owner, name, value, kinds)
    return nested && kindOf(value) === 'object' ? checkOptions(owner, value, nested, `${name}.`) : []
  })
}

/** Throws unless the options are an object in which each has a rule and follows it. */
export function assertOptions(
  owner: string,
  options: unknown,
  rules: OptionRules,
  alternatives: Record<string, string> = {},
): void {
  if (typeof options !== 'object' || !options || Array.isArray(options)) {
    const remedy = `Give it an object with any of: ${Object.keys(rules).join(', ')}.`
    throw problem({ code: 'INVALID_OPTION', cause: `${owner} takes an object of options, or nothing.`, remedy })
  }
  const [unknown] = checkOptions(owner, options, rules)
  if (!unknown) return
  const hint = Object.hasOwn(alternatives, unknown.name) ? `Use ${alternatives[unknown.name]}.` : unknown.hint
  throw problem({
    code: 'UNKNOWN_OPTION',
    cause: `${owner} has no option "${unknown.name}".`,
    remedy: hint || `Its options are: ${unknown.siblings.join(', ')}.`,
  })
}

/** A copy without the options that have no rule. The preset only warns of those, and a feature would refuse them. */
export function knownOptions<Options>(options: Options, rules: OptionRules): Options {
  if (!isPlainObject(options)) return options
  const known = Object.entries(options).flatMap(([key, value]) => {
    const rule = ruleOf(key, rules)
    if (!rule) return []
    const { nested } = partsOf(rule)
    return [[key, nested ? knownOptions(value, nested) : value]]
  })
  return Object.fromEntries(known)
}
