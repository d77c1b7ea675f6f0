import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)

/** Runs `create` on the first call only. Use `once(() => import('x'))` to load an ES module on first use. */
export function once<T>(create: () => T): () => T {
  let created: { value: T } | undefined
  return () => (created ??= { value: create() }).value
}

/** Loads a CommonJS dependency on first use, synchronously. */
export const lazyRequire = <T>(name: string): (() => T) => once(() => require(name) as T)
