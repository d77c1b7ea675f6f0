import type { OutputOptions, RollupOptions } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import { isLegacyOutput } from '../../shared/bundler/legacy-output.ts'
import type { MarkerSite } from '../../shared/files/markers.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { problem } from '../../shared/utils/errors.ts'
import { toArray } from '../../shared/utils/objects.ts'
import type { WorkersOptions } from './options.ts'

/** A manual chunk could bring a page's code, and its use of `document`, into a worker. */
const splitsFreely = (output: OutputOptions & { codeSplitting?: unknown; advancedChunks?: unknown }): boolean =>
  normalizeFormat(output.format) === 'es' &&
  !isLegacyOutput(output) &&
  !(output.file || output.inlineDynamicImports || output.preserveModules || output.manualChunks) &&
  (output.codeSplitting ?? true) === true &&
  !output.advancedChunks

/** Whether module workers become chunks of the main build. Its `outputs` are known only where a config states them. */
export function sharesChunks(
  options: WorkersOptions,
  settings: FileSettings,
  outputs: RollupOptions['output'],
): boolean {
  if (options.format !== 'es' || settings.worker || settings.consumer === 'server') return false
  const hasOwnSetup = options.plugins || options.rollupOptions || options.rolldownOptions
  return options.shareChunks ?? (!hasOwnSetup && !settings.library && toArray(outputs).every(splitsFreely))
}

/** The name of the chunk that was emitted for a worker. */
export const chunkNameOf = (id: string, { chunks }: MarkerSite): string =>
  Object.values(chunks).find((chunk) => chunk.isEntry && chunk.facadeModuleId === id)!.fileName

export const needsEsOutput = (format: string): Error =>
  problem({
    code: 'WORKER_NEEDS_ES_OUTPUT',
    cause: `Workers share chunks with the main build, which needs the output format "es", not "${format}".`,
    remedy: 'Set the workers\' option `shareChunks: false`, or build this output as "es".',
  })
