import type { PluginContext } from 'rollup'
import { locateUrl } from '../../shared/files/locate.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { findUrlCalls, type UrlCall } from '../../shared/files/url-calls.ts'
import { parseArguments, stringParts, type Located } from '../../shared/syntax/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'
import type { Runner, WorkerEntry } from './entry.ts'

/** A call that starts a script of the project. */
export interface StartCall {
  entry: WorkerEntry
  /** The range of its `new URL()`. */
  start: number
  end: number
  /** The URL's query and fragment. */
  suffix: string
  args: Located[]
}

const IMPORTS_THREADS = /["'](?:node:)?worker_threads["']/

function runnerOf({ kind, callee }: NonNullable<UrlCall['runner']>, code: string): Runner {
  if (kind !== 'worker') return kind
  if (callee.includes('SharedWorker')) return 'shared-worker'
  return IMPORTS_THREADS.test(code) ? 'thread' : 'worker'
}

/** Options that cannot be read count as classic: a classic bundle runs as a module too. */
function saysModule(options: Located | undefined): boolean {
  if (options?.type !== 'ObjectExpression') return false
  for (const property of options.properties.toReversed()) {
    if (property.type === 'SpreadElement' || property.computed) return false
    const { key, value } = property
    if ((key.type === 'Identifier' ? key.name : stringParts(key)[0]) !== 'type') continue
    return stringParts(value).join('*') === 'module'
  }
  return false
}

/** Finds `new Worker(new URL('./x', import.meta.url))` and the like. */
export async function findStartCalls(
  context: PluginContext,
  code: string,
  id: string,
  settings: FileSettings,
): Promise<StartCall[]> {
  const found: StartCall[] = []
  for (const { runner: call, parts, start, end } of await findUrlCalls(context, code)) {
    if (!call) continue
    const runner = runnerOf(call, code)
    // A server renders the components that start web workers, but never starts them.
    if (settings.consumer === 'server' && runner !== 'thread') continue
    const place = { file: id, source: code, at: start }
    if (parts.length > 1) {
      if (isInNodeModules(id)) continue
      const cause = 'The URL of this script has a variable in it, so the script is copied but not bundled.'
      const remedy = 'Write one call for each script, or use import.meta.glob with the query ?worker.'
      context.warn(problem({ code: 'WORKER_URL_NOT_CONSTANT', ...place, cause, remedy }))
      continue
    }
    const located = await locateUrl(context, parts[0], id, settings)
    // A package may name a script that only some of its users supply.
    if (located?.isPublic || (!located && isInNodeModules(id))) continue
    if (!located) {
      const cause = `The script "${parts[0]}" does not exist.`
      const remedy = 'Correct the path, or put /* @vite-ignore */ before it if the file is there only at run time.'
      throw problem({ code: 'WORKER_NOT_FOUND', ...place, cause, remedy })
    }
    const args = parseArguments(context, code, call.open)?.args ?? []
    const isModule = runner === 'worklet' || runner === 'thread' || saysModule(args[1])
    const suffix = runner === 'thread' ? '' : located.query + located.fragment
    found.push({ entry: { id: located.file, runner, isModule }, start, end, suffix, args })
  }
  return found
}
