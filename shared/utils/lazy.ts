import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)

/** Runs `create` on the first call only. Use `once(() => import('x'))` to load an ES module on first use. */
export function once<T>(create: () => T): () => T {
  let created: { value: T } | undefined
  return () => (created ??= { value: create() }).value
}

/** Runs `compute` once for each key. Give it a `WeakMap` if the keys are objects that may go away. */
export function memoize<Key, Value>(
  compute: (key: Key) => Value,
  known: Pick<Map<Key, Value>, 'has' | 'get'> & { set(key: Key, value: Value): unknown } = new Map(),
): (key: Key) => Value {
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key))
    return known.get(key)!
  }
}

/** Loads a CommonJS dependency on first use, synchronously. */
export const lazyRequire = <T>(name: string): (() => T) => once(() => require(name) as T)

export const picomatch = lazyRequire<typeof import('picomatch')>('picomatch')
export const tinyglobby = lazyRequire<typeof import('tinyglobby')>('tinyglobby')
