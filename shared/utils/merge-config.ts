import type { Alias, AliasOptions } from '../resolver/options.ts'
import { isPlainObject, toArray } from './objects.ts'

type Config = Record<string, any>

/** Lists for which `true` means "all". */
const ALL_OR_LIST = /(?:^|\.)(?:(?:ssr|resolve)\.(?:noExternal|external)|allowedHosts)$/

export const aliasList = (alias: AliasOptions = []): Alias[] =>
  Array.isArray(alias) ? [...alias] : Object.entries(alias).map(([find, replacement]) => ({ find, replacement }))

function mergeValue(path: string, base: any, override: any): unknown {
  if (base == null) return override
  // The first alias that matches wins, so overrides go ahead.
  if (/^(?:resolve\.)?alias$/.test(path) && (Array.isArray(base) || Array.isArray(override))) {
    return [...aliasList(override), ...aliasList(base)]
  }
  if (path === 'assetsInclude') return [base, override].flat()
  if (path === 'worker.plugins')
    return () => [base, override].flatMap((list) => (typeof list === 'function' ? list() : list))
  if (ALL_OR_LIST.test(path)) return base === true || override === true || [base, override].flat()
  if (Array.isArray(base) || Array.isArray(override)) return [...toArray(base), ...toArray(override)]
  return isPlainObject(base) && isPlainObject(override) ? mergeAt(`${path}.`, base, override) : override
}

function mergeAt(prefix: string, base: Config, overrides: Config): Config {
  const merged = { ...base }
  for (const [key, value] of Object.entries(overrides)) {
    if (value != null) merged[key] = mergeValue(prefix + key, merged[key], value)
    else if (value === null && prefix + key === 'server.watch') merged[key] = null
  }
  return merged
}

/** Merges two configs deeply: lists are joined, and otherwise `overrides` wins. `isRoot: false` merges parts of configs. */
export function mergeConfig(defaults: Config, overrides: Config, isRoot = true): Config {
  if (typeof defaults === 'function' || typeof overrides === 'function') {
    throw new Error('mergeConfig cannot merge a config function.\nCall the function, and merge what it returns.')
  }
  return mergeAt(isRoot ? '' : '.', defaults, overrides)
}

/** Lays options over defaults deeply. A list replaces the default list. */
export function withDefaults<T extends Config>(defaults: T, options: Config = {}): T {
  const merged: Config = { ...defaults }
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue
    merged[key] = isPlainObject(merged[key]) && isPlainObject(value) ? withDefaults(merged[key], value) : value
  }
  return merged as T
}
