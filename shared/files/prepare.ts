import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import type { PluginContext } from 'rollup'
import { relativePath } from '../utils/paths.ts'
import { assertFileExists, assertInlinable, isLfsPointer, readForInlining, toDataUrl } from './inline.ts'
import { DEFAULT_INLINE_LIMIT, type FileSettings } from './settings.ts'
import { decodeSvg, isSvg, optimizeSvg } from './svg.ts'

export interface PreparedFile {
  /** The bytes to write, after any optimising. */
  content: Buffer
  /** Set if the file is to be inlined. */
  dataUrl?: string
}

/** Reads a file for the output. `inline` overrules the limit: `?inline` is true; `?no-inline` and a fragment are false. */
export async function prepareFile(file: string, settings: FileSettings, inline?: boolean): Promise<PreparedFile> {
  assertFileExists(file)
  let content = inline ? readForInlining(file) : readFileSync(file)
  if (isLfsPointer(content)) return { content }
  if (isSvg(file)) content = Buffer.from(await optimizeSvg(file, decodeSvg(file, content), settings.svgo))
  if (!(inline ?? isBelowLimit(file, content, settings))) return { content }
  assertInlinable(file, content.length)
  return { content, dataUrl: await toDataUrl(file, content) }
}

/** Browsers do not navigate to a data URL, and a manifest's relative URLs need a real one to start from. */
const NEEDS_OWN_URL = /\.(?:html?|webmanifest)$/i

function isBelowLimit(file: string, content: Buffer, { inlineLimit, library, worker }: FileSettings): boolean {
  if (NEEDS_OWN_URL.test(file)) return false
  // The consumer's bundler follows only URLs that start from `import.meta.url`.
  if (library) return Boolean(worker?.lacksImportMeta)
  const limit = (typeof inlineLimit === 'function' ? inlineLimit(file, content) : inlineLimit) ?? DEFAULT_INLINE_LIMIT
  return typeof limit === 'boolean' ? limit : content.length < limit
}

/** Emits a project file under a hashed name, and gives its reference id. Never keep that id across builds. */
export const emitProjectFile = (
  context: Pick<PluginContext, 'emitFile'>,
  file: string,
  content: Buffer | string,
  { root }: FileSettings,
): string =>
  context.emitFile({ type: 'asset', name: basename(file), originalFileName: relativePath(root, file), source: content })
