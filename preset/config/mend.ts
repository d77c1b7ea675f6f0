/**
 * Vite checks few options, so working configs hold values of the wrong kind: `cond && {…}` gives `false`, and an
 * environment variable gives a number as text. Such a value is turned into what it means, before the config is checked.
 */
import type { InlineConfig } from '../../shared/types/config.ts'
import { fitsRule, partsOf, ruleOf, type OptionRules } from '../../shared/utils/check-options.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'

interface Circumstances {
  /** Top-level keys that the command does not read, so that nothing in them may stop it. */
  unused: string[]
  /** The config comes from a file that was written for Vite. */
  isViteFile: boolean
  warn(message: string): void
}

/** What a value means that fits none of the `kinds`, or the value itself if that is not plain. */
function meaningOf(name: string, value: unknown, kinds: string): unknown {
  const takes = (kind: string): boolean => kinds.split('|').includes(kind)
  if (typeof value === 'string' && value.trim() && takes('number') && Number.isFinite(Number(value)))
    return Number(value)
  if (takes('boolean') && /^(?:true|false|0|1)$/.test(String(value))) return /true|1/.test(String(value))
  if (!value) {
    if (name.endsWith('assetsInlineLimit')) return 0
    if (name === 'server.watch') return null
    return takes('boolean') || takes('false') ? false : undefined
  }
  return takes('array') && typeof value !== 'boolean' && typeof value !== 'function' ? [value] : value
}

/** The spellings of earlier Vites, each with today's value and what to write. */
function todaysForm(name: string, value: unknown, isViteFile: boolean): [value: unknown, remedy: string] | undefined {
  if (/^(?:server|preview)\.https$/.test(name) && value === true) return [{}, 'Give it a key and a certificate']
  if (
    /^(?:server|preview)\.allowedHosts$/.test(name) &&
    /^(?:all|auto|\*)$/.test(String(value)) &&
    !Array.isArray(value)
  )
    return [undefined, 'It has no effect. List the hosts, or set it to true for any']
  if (name === 'worker.plugins' && Array.isArray(value)) return [() => value, 'Give a function that returns the list']
  // In a Rollup config this makes every stylesheet a module, as it does in rollup-plugin-postcss.
  if (name === 'css.modules' && value === true && isViteFile)
    return [undefined, 'Remove it: the files named *.module.css are CSS modules anyway']
  return undefined
}

function mendValue(name: string, value: unknown, rules: OptionRules[string], given: Circumstances): unknown {
  const { kinds, nested } = partsOf(rules)
  const [today, remedy] = todaysForm(name, value, given.isViteFile) ?? []
  if (remedy) {
    given.warn(`The option "${name}" has a form that only earlier versions of Vite describe. ${remedy}.`)
    return today
  }
  const meant = fitsRule(value, kinds) ? value : meaningOf(name, value, kinds)
  if (meant != null && !fitsRule(meant, kinds) && given.unused.includes(name.split('.')[0])) {
    return void given.warn(`The option "${name}" has a value of the wrong kind, and is left out.`)
  }
  return nested && isPlainObject(meant) ? mendOptions(meant, nested, given, `${name}.`) : meant
}

/** Gives the same object if nothing in it needs mending, because plugins keep hold of parts of the config. */
function mendOptions(options: Record<string, any>, rules: OptionRules, given: Circumstances, prefix: string): any {
  const changes = Object.entries(options).flatMap(([key, value]) => {
    const rule = value == null ? undefined : ruleOf(key, rules)
    const mended = rule ? mendValue(prefix + key, value, rule, given) : value
    return Object.is(mended, value) ? [] : [[key, mended]]
  })
  return changes.length ? { ...options, ...Object.fromEntries(changes) } : options
}

export const mendConfig = (config: InlineConfig, rules: OptionRules, given: Circumstances): InlineConfig =>
  mendOptions(config, rules, given, '')
