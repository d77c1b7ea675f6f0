/**
 * What features read besides modules: an imported stylesheet, the picture in a `url()`. The guard needs to know, and
 * the bundlers' lists of watched files will not do: Rolldown shows plugins none, and Rollup's does not tell a source
 * from a file that Tailwind has merely scanned. A hook's context does not name its build, so the process has one list.
 */
import type { PluginContext } from 'rollup'
import { toPosix } from '../utils/paths.ts'

type Watcher = Pick<PluginContext, 'addWatchFile'>

const sources = new Set<string>()
/** By file, the value of `reads` when it was last read. */
const lastReads = new Map<string, number>()
let reads = 0

const noteRead = (file: string): void => void lastReads.set(toPosix(file), ++reads)

export const noteSource = (file: string): void => void sources.add(toPosix(file))

export const isNotedSource = (file: string): boolean => sources.has(toPosix(file))

/** Watches a file on which the output may depend. */
export function watchFile(context: Watcher, file: string): void {
  noteRead(file)
  context.addWatchFile(file)
}

/** Watches a file whose content goes into the output. The build will neither overwrite nor delete it. */
export function watchSource(context: Watcher, file: string): void {
  noteSource(file)
  watchFile(context, file)
}

/** Makes a Rolldown context, which serves one call of a hook, note the files that it is asked to watch. */
export function noteWatchedFiles(context: Partial<Watcher>): void {
  const { addWatchFile } = context
  if (!addWatchFile || Object.hasOwn(context, 'addWatchFile')) return
  context.addWatchFile = (file) => {
    noteRead(file)
    addWatchFile.call(context, file)
  }
}

/** Gives a function that lists the files read from now on. */
export function trackReads(): () => string[] {
  const start = reads
  return () => [...lastReads].filter(([, read]) => read > start).map(([file]) => file)
}
