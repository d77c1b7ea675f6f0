/**
 * What a module's code depends on besides the files that went into it: where an import led, which config was found, that
 * a file was not there. Each is an observation, a question with the answer that it got. When files change, the dev server
 * asks again, and compiles the module anew if an answer differs.
 */
import type { PluginContext } from 'rollup'
import type { FileEvent } from '../types/dev-server.ts'
import { realPath } from '../utils/paths.ts'

export interface Observation {
  ask(): unknown
  /** As JSON text. */
  answer: string
}

/** Told of each file or folder that a search read or looked for in vain, so that it can be watched wherever it lies. */
export type OnLook = (path: string) => void

export const serializeAnswer = (answer: unknown): string => JSON.stringify(answer ?? null)

/** A question that now fails counts as answered differently. Compiling then reports the error with its position. */
export async function stillHolds({ ask, answer }: Observation): Promise<boolean> {
  try {
    return serializeAnswer(await ask()) === answer
  } catch {
    return false
  }
}

/** The list of the module that a `load` or `transform` hook works on. Only the dev server keeps one. */
const listOf = (context: object): Observation[] | undefined =>
  (context as { observations?: Observation[] }).observations

/** The module's code holds only while `ask` gives this answer. */
export function dependsOn(context: Partial<PluginContext>, ask: () => unknown, answer: unknown): void {
  listOf(context)?.push({ ask, answer: serializeAnswer(answer) })
}

/** Asks, and has the module depend on the answer, which must be JSON. */
export async function observe<Answer>(
  context: Partial<PluginContext>,
  ask: () => Answer | Promise<Answer>,
): Promise<Answer> {
  const answer = await ask()
  dependsOn(context, ask, answer)
  return answer
}

/** The same for a question that only a dev server needs to have asked. */
export function observeInDev(context: Partial<PluginContext>, ask: () => unknown): void {
  if (listOf(context)) dependsOn(context, ask, ask())
}

/**
 * Whether a change may make a search end elsewhere. An edit cannot, apart from one of JSON, such as package.json. But a
 * watcher also reports a link that is made, moved or replaced as an edit, so `wasPlainFile` says what was there before.
 */
export const mayChangeSearches = (file: string, event: FileEvent, wasPlainFile: boolean): boolean =>
  event !== 'update' || !wasPlainFile || file.endsWith('.json') || realPath(file) !== file
