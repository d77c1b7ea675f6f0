import type { InternalModuleFormat, Plugin } from 'rollup'
import { jsString } from '../escape.ts'
import { outputUrl, type OutputReference } from './output-url.ts'
import type { FileSettings } from './settings.ts'

/** Code that gives the URL of an output file, for a chunk in the given format. */
export function urlExpression(
  reference: Omit<OutputReference, 'hostType'>,
  _format: InternalModuleFormat,
  settings: FileSettings,
): string {
  const result = outputUrl({ ...reference, hostType: 'js' }, settings)
  if ('url' in result) return jsString(result.url)
  return 'runtime' in result ? `(${result.runtime})` : `new URL(${jsString(result.relative)}, import.meta.url).href`
}

/** The code by which a module refers to an emitted file. The plugin needs `resolveFileUrlHook` too. */
export const fileUrlCode = (referenceId: string): string => `import.meta.ROLLUP_FILE_URL_${referenceId}`

/** The `resolveFileUrl` hook for the modules that a plugin `owns`. */
export const resolveFileUrlHook =
  (settings: () => FileSettings, owns: (moduleId: string) => boolean): Plugin['resolveFileUrl'] =>
  ({ moduleId, fileName, chunkId, format }) =>
    owns(moduleId) ? urlExpression({ fileName, type: 'asset', hostId: chunkId }, format, settings()) : null
