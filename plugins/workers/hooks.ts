import type { PluginContext } from 'rollup'
import { FOREIGN_REQUEST, hasParameter, parameterPattern, removeParameters, splitId } from '../../shared/bundler/ids.ts'
import { resolveWithQuery } from '../../shared/files/locate.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { URL_CALL_HINT } from '../../shared/files/url-calls.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits, type Edit } from '../../shared/utils/edits.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import type { WorkerEntry } from './entry.ts'
import { findStartCalls, type StartCall } from './find-entries.ts'
import type { WorkersOptions } from './options.ts'

export const WORKER_QUERY: RegExp = parameterPattern('worker', 'sharedworker')
const STARTS_SCRIPT = /Worker|addModule/

/** Set on the modules that start a worker by its URL. */
export const STARTS_WORKERS = 'web:starts-workers'

/** What differs between a build and a dev server. */
export interface WorkerHost {
  settings(): FileSettings
  /** Whether a worker that is imported with `?worker` is started as a module. */
  importsAreModules(): boolean
  /** The code of a module for `?worker`, or with `wantsUrl` for `?worker&url`. */
  moduleCode(context: PluginContext, entry: WorkerEntry, wantsUrl: boolean): Promise<string>
  rewriteCall(context: PluginContext, call: StartCall): Promise<Edit[]>
}

export function workerHooks(
  options: WorkersOptions,
  host: WorkerHost,
): Pick<Plugin, 'resolveId' | 'load' | 'transform'> {
  const isHandled = createPathFilter(options)
  return {
    resolveId: {
      filter: { id: WORKER_QUERY },
      handler(source, importer) {
        return resolveWithQuery(this, source, importer, host.settings().root)
      },
    },
    load: {
      filter: { id: WORKER_QUERY },
      async handler(id) {
        const { path, query } = splitId(id)
        if (!WORKER_QUERY.test(query) || !isHandled(path)) return null
        const wantsUrl = hasParameter(query, 'url')
        const entry: WorkerEntry = {
          id: removeParameters(id, 'worker', 'sharedworker', 'inline', 'url', 'attributes'),
          runner: hasParameter(query, 'sharedworker') ? 'shared-worker' : 'worker',
          isModule: host.importsAreModules(),
          isInline: !wantsUrl && hasParameter(query, 'inline'),
        }
        const code = await host.moduleCode(this, entry, wantsUrl)
        return { code, map: { mappings: '' }, moduleType: 'js', moduleSideEffects: false }
      },
    },
    transform: {
      // By then other languages have become JavaScript.
      order: 'post',
      filter: { id: { exclude: FOREIGN_REQUEST }, code: URL_CALL_HINT },
      async handler(code, id) {
        if (!STARTS_SCRIPT.test(code)) return null
        const edits: Edit[] = []
        for (const call of await findStartCalls(this, code, id, host.settings())) {
          if (isHandled(call.entry.id)) edits.push(...(await host.rewriteCall(this, call)))
        }
        const edited = await applyEdits(code, edits, host.settings().sourcemap)
        return edited && { ...edited, meta: { [STARTS_WORKERS]: true } }
      },
    },
  }
}
