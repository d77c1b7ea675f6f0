/**
 * The dev server keeps the results of `transform` hooks on disk between starts, if the hooks vouch for them. A hook
 * whose result depends on more than the code, such as a tsconfig, names a check. That is an observation which can be stored:
 * the server repeats it before reuse, and when files change.
 */
import type { PluginContext, TransformPluginContext, TransformResult } from 'rollup'

/** Asks again what a hook once found out. Arguments and answers are JSON. */
export type Checks = Record<string, (context: PluginContext, ...question: any[]) => unknown>

/** The name of a check that asks nothing. It gives a plugin the state that the hook would have left. */
export const RESTORE = 'restore'

/** What one call of a cacheable hook tells the dev server's cache. */
export interface CacheNotes {
  answers: [check: string, question: unknown[], answer: unknown][]
  files: string[]
  isCacheable: boolean
}

type Handler = (this: TransformPluginContext, code: string, id: string) => TransformResult | Promise<TransformResult>

// By the function, so that a hook which another plugin has wrapped is no longer taken for ours.
const checksByHandler = new WeakMap<object, Checks>()

/**
 * Vouches that a `transform` handler's result follows from the code, the id, the feature's options, the files given to
 * `addWatchFile` and what it passes to `reliesOn`. The dev server may then use a result from an earlier start.
 */
export function cacheable(handler: Handler, checks: Checks = {}): Handler {
  checksByHandler.set(handler, checks)
  return handler
}

export const checksOf = (handler: object): Checks | undefined => checksByHandler.get(handler)

const notesOf = (context: PluginContext): CacheNotes | undefined => (context as { cacheNotes?: CacheNotes }).cacheNotes

/** Whether anyone listens to `reliesOn`. In a build no one does. */
export const takesNotes = (context: PluginContext): boolean => notesOf(context) !== undefined

/** The result holds only while the named check gives this answer. */
export function reliesOn(context: PluginContext, check: string, question: unknown[], answer?: unknown): void {
  notesOf(context)?.answers.push([check, question, answer])
}

/** This call had inputs or effects that no check covers. */
export function keepOutOfCache(context: PluginContext): void {
  const notes = notesOf(context)
  if (notes) notes.isCacheable = false
}
