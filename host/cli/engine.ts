import { createRequire } from 'node:module'
import { availableParallelism } from 'node:os'

/**
 * Has V8 wait four times as long before it optimises a function. On two cores its compiler competes with the browser,
 * and most of what a first page makes hot never runs again. Call it once the server is up: under changed flags, Node
 * compiles its own modules anew.
 */
export function optimiseLater(): void {
  // Only Node 20's engine has this flag.
  if (!process.versions.v8.startsWith('11.3.') || availableParallelism() > 2) return
  const v8: typeof import('node:v8') = createRequire(import.meta.url)('node:v8')
  v8.setFlagsFromString('--interrupt-budget=250000')
}
