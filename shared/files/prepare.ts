import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import type { PluginContext } from 'rollup'
import { relativePath } from '../paths.ts'
import { toDataUrl } from './data-url.ts'
import { DEFAULT_INLINE_LIMIT, type FileSettings } from './settings.ts'

export interface PreparedFile {
  /** The bytes to write, after any optimising. */
  content: Buffer
  /** Set if the file is to be inlined. */
  dataUrl?: string
}

/** Reads a file for the output. `inline` overrules the limit: `?inline` is true; `?no-inline` and a fragment are false. */
export async function prepareFile(file: string, settings: FileSettings, inline?: boolean): Promise<PreparedFile> {
  const content = readFileSync(file)
  if (!(inline ?? isBelowLimit(file, content, settings))) return { content }
  return { content, dataUrl: await toDataUrl(file, content) }
}

function isBelowLimit(file: string, content: Buffer, { inlineLimit }: FileSettings): boolean {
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
