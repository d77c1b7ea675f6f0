import { dirname, posix } from 'node:path'
import type { NormalizedOutputOptions, PreRenderedAsset } from 'rollup'
import { problem } from '../utils/errors.ts'
import { resolvePath } from '../utils/paths.ts'
import { encodePath, isRelativeBase, joinUrl } from '../utils/urls.ts'
import type { FileSettings } from './settings.ts'

/** A file in the output folder, and the output file that refers to it. */
export interface OutputReference {
  fileName: string
  type: 'asset' | 'public'
  hostId: string
  hostType: 'js' | 'css' | 'html'
}

/** A finished URL, a URL relative to the host file, or code that computes the URL. */
export type OutputUrl = { url: string } | { relative: string } | { runtime: string }

/** The one place where an output file name becomes a URL. */
export function outputUrl({ fileName, ...context }: OutputReference, settings: FileSettings): OutputUrl {
  const ssr = settings.consumer === 'server'
  const chosen = settings.renderBuiltUrl?.(fileName, { ...context, ssr }) || {}
  if (typeof chosen === 'string') return { url: chosen }
  if (chosen.runtime) return { runtime: chosen.runtime }
  // A server that writes no files gives URLs for pages, where its own place on the disk means nothing.
  const relative = chosen.relative ?? (isRelativeBase(settings.base) && (settings.emitAssets || !ssr))
  if (relative) return { relative: relativeUrl(context.hostId, fileName) }
  return { url: joinUrl(isRelativeBase(settings.base) ? '/' : settings.base, encodeFileName(fileName)) }
}

/** A chunk's name may still hold the bundler's placeholder for its hash, which has to stay as it is. */
const encodeFileName = (fileName: string): string => encodePath(fileName).replace(/!~%7B([\w$]+)%7D~/g, '!~{$1}~')

/** What one output file writes to import another. */
export function relativeSpecifier(hostId: string, fileName: string): string {
  const way = posix.relative(posix.dirname(`/${hostId}`), `/${fileName}`)
  return way.startsWith('../') ? way : `./${way}`
}

/** The URL of one output file as seen from another. */
export const relativeUrl = (hostId: string, fileName: string): string =>
  encodeFileName(relativeSpecifier(hostId, fileName))

/** The URL for a stylesheet or page, where no code can run. */
export function staticOutputUrl(reference: OutputReference, settings: FileSettings): string {
  const result = outputUrl(reference, settings)
  if (!('runtime' in result)) return 'url' in result ? result.url : result.relative
  throw problem({
    code: 'RUNTIME_URL_OUTSIDE_JS',
    cause: `renderBuiltUrl returned runtime code for "${reference.fileName}" in "${reference.hostId}", where no code runs.`,
    remedy: 'Return { runtime } only when hostType is "js".',
  })
}

export const outputFolder = (output: NormalizedOutputOptions): string =>
  resolvePath(output.dir ?? dirname(output.file ?? '.'))

/** A stylesheet's name with `[hash]` left in it. Its relative URLs need its folder before its hash can be known. */
export function predictStylesheetName(
  { assetFileNames }: NormalizedOutputOptions,
  name: string,
  originalFileName: string | undefined,
  source: () => string,
): string {
  const describe = (): PreRenderedAsset => ({
    type: 'asset',
    name,
    names: [name],
    originalFileName: originalFileName ?? null,
    originalFileNames: originalFileName ? [originalFileName] : [],
    source: source(),
  })
  const values: Record<string, string> = { name: name.replace(/\.css$/, ''), ext: 'css', extname: '.css' }
  const pattern = typeof assetFileNames === 'function' ? assetFileNames(describe()) : assetFileNames
  return pattern.replace(/\[(name|ext|extname)\]/g, (_, key: string) => values[key])
}
