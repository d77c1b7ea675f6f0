import { posix } from 'node:path'
import type { OutputOptions, PreRenderedChunk, RollupOptions } from 'rollup'
import type { FileSettings } from '../../shared/files/settings.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isWebWorker, nameOf, portableId, type WorkerEntry } from './entry.ts'
import type { WorkersOptions } from './options.ts'

/** How a worker is bundled. Entries with the same `token` share one bundle. */
export interface WorkerPlan {
  entry: WorkerEntry
  format: 'es' | 'iife'
  /** Lazy imports may become files of their own. */
  splits: boolean
  /**
   * A placeholder for the hash in this worker's file names until all the workers that it starts are bundled. So a name is
   * known from the start, and workers can start each other.
   */
  token: string
  fileName: string
  input: RollupOptions
  output: OutputOptions
}

type NamePattern = NonNullable<OutputOptions['chunkFileNames']>

function formatOf(entry: WorkerEntry, { format }: WorkersOptions, { library }: FileSettings): WorkerPlan['format'] {
  if (entry.runner === 'worklet' || entry.runner === 'thread') return 'es'
  return entry.isModule && isWebWorker(entry) && (format === 'es' || library) ? 'es' : 'iife'
}

export function planWorker(entry: WorkerEntry, options: WorkersOptions, settings: FileSettings): WorkerPlan {
  const { id, runner, isInline = false } = entry
  const { output: outputs, ...input } = { ...options.rollupOptions, ...options.rolldownOptions }
  const [stated = {}] = toArray(outputs)
  const format = formatOf(entry, options, settings)
  const kind = isWebWorker(entry) ? 'worker' : runner
  const token = shortHash(JSON.stringify([portableId(id, settings.root), kind, format, isInline]))

  const hashed = posix.join(options.assetsDir ?? 'assets', '[name]-[hash]')
  // Node takes `.js` for CommonJS unless a package.json says otherwise.
  const script = `${hashed}.${runner === 'thread' ? 'mjs' : 'js'}`
  const withToken = (pattern: NamePattern, chunk: PreRenderedChunk): string =>
    (typeof pattern === 'string' ? pattern : pattern(chunk)).replace(/\[hash(?::\d+)?\]/g, token)

  const name = nameOf(entry)
  const chunk = { type: 'chunk', name, facadeModuleId: id, isEntry: true, moduleIds: [id], exports: [] as string[] }
  // A service worker is known by its URL, and controls only the pages below it.
  const pattern = runner === 'service-worker' ? '[name].js' : (stated.entryFileNames ?? script)
  const fileName = withToken(pattern, { ...chunk, isDynamicEntry: false, isImplicitEntry: false } as PreRenderedChunk)
    .replaceAll('[name]', name)
    .replaceAll('[format]', format)

  return {
    entry,
    format,
    splits: format === 'es' && !isInline && runner !== 'worklet',
    token,
    fileName,
    input,
    output: {
      assetFileNames: `${hashed}[extname]`,
      ...stated,
      entryFileNames: fileName,
      chunkFileNames: (each) => withToken(stated.chunkFileNames ?? script, each),
    },
  }
}
