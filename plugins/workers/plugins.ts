import { isBuiltin } from 'node:module'
import { applyEdits } from '../../shared/edits.ts'
import { featureOf, recreateFeatures } from '../../shared/feature.ts'
import { WORKER_URL_CODE } from '../../shared/files/script-url.ts'
import { flattenPlugins } from '../../shared/hooks.ts'
import type { Consumer } from '../../shared/options/feature.ts'
import { importMetaOffsets } from '../../shared/syntax.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { WorkersOptions } from './options.ts'

/** These are about pages, or about the output as a whole. */
const NOT_FOR_WORKERS = new Set(['html', 'manifest', 'out-dir', 'preload', 'react', 'serve', 'size-report'])

/** The plugins for one worker's build. Those that are not our features cannot be copied, since they may hold state. */
export async function createWorkerPlugins(
  options: WorkersOptions,
  siblings: readonly Plugin[],
  consumer: Consumer,
): Promise<Plugin[]> {
  if (options.pipeline) return options.pipeline(consumer)
  const features = siblings.filter((plugin) => featureOf(plugin) && !NOT_FOR_WORKERS.has(featureOf(plugin)!.name))
  const copies = recreateFeatures(features, (feature) => feature.build({ consumer }))
  return [...(await flattenPlugins(options.plugins?.())), ...copies]
}

export const keepNodeBuiltins = (): Plugin => ({
  name: 'web:worker-builtins',
  resolveId: {
    order: 'pre',
    filter: { id: /^[a-z_][\w:/]*$/ },
    handler: (source) => (isBuiltin(source) ? { id: source, external: true } : null),
  },
})

const OWN_URL = 'import.meta.url'

/** The bundlers' own stand-ins for `import.meta.url` need a `document`, or give nothing. */
export const replaceImportMeta = (sourcemap: boolean): Plugin => ({
  name: 'web:worker-import-meta',
  // Rolldown has no such hook, and makes an empty object of `import.meta`.
  resolveImportMeta: (property) => (property === null ? `({ url: ${WORKER_URL_CODE} })` : 'undefined'),
  transform: {
    order: 'post',
    filter: { code: OWN_URL },
    async handler(code) {
      const edits = [...(await importMetaOffsets(code))]
        .filter((start) => /^import\.meta\.url(?![\w$])/.test(code.slice(start, start + OWN_URL.length + 1)))
        // Not starting with a parenthesis, it cannot run into a line before it that has no semicolon.
        .map((start) => ({ start, end: start + OWN_URL.length, text: `"".concat${WORKER_URL_CODE}` }))
      return applyEdits(code, edits, sourcemap)
    },
  },
})
