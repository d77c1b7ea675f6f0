export const toArray = <T>(value: T | readonly T[] | null | undefined): T[] =>
  value == null ? [] : Array.isArray(value) ? [...value] : [value as T]

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}

/** A copy without the keys whose value is `undefined`, so that spreading it over defaults keeps them. */
export const withoutUndefined = <T extends object>(object: T | undefined): T =>
  Object.fromEntries(Object.entries(object ?? {}).filter(([, value]) => value !== undefined)) as T

/** The strings in a value, at any depth, as in the `exports` of a package.json. */
export const stringsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn)
