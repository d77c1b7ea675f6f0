import { isAbsolute } from 'node:path'
import { CSS_ID, hasParameter, parameterPattern, SCRIPT_ID, splitId } from '../../shared/bundler/ids.ts'
import { PUBLIC_PARAMETER } from '../../shared/files/public-files.ts'
import type { FileUse } from '../../shared/files/references.ts'

export const ASSET_QUERY: RegExp = parameterPattern('url', 'raw', 'bytes', 'inline', 'no-inline')
const WORKER_QUERY = parameterPattern('worker', 'sharedworker', 'commonjs-[a-z-]+')

/** These say how to import a file. The others stay in its URL. */
const IMPORT_PARAMETERS = new Set(['url', 'inline', 'no-inline', PUBLIC_PARAMETER, 'import', 'attributes', 't'])

/** What an import asks for. */
export type AssetRequest = { wants: 'raw' | 'bytes'; file: string } | ({ wants: 'url' } & FileUse)

/** The suffix of a file's URL, and what its query and fragment say about inlining. */
export function readSuffix(query: string, fragment: string): Pick<FileUse, 'suffix' | 'inline'> {
  const kept = query
    .slice(1)
    .split('&')
    .filter((parameter) => parameter && !IMPORT_PARAMETERS.has(parameter.split('=')[0]))
  const suffix = (kept.length ? `?${kept.join('&')}` : '') + fragment
  if (fragment || hasParameter(query, 'no-inline')) return { suffix, inline: false }
  if (hasParameter(query, 'inline')) return { suffix, inline: true }
  return { suffix, inline: hasParameter(query, 'url') ? false : undefined }
}

/** On a file of these types, or beside other parameters, `?inline` belongs to another plugin. */
const meansInlining = (path: string, query: string): boolean =>
  /^\?(?:no-)?inline$/.test(query) && !CSS_ID.test(path) && !SCRIPT_ID.test(path) && !/\.json5?$/i.test(path)

export function readRequest(id: string, isAsset: (file: string) => boolean): AssetRequest | undefined {
  const { path: file, query, fragment } = splitId(id)
  if (!isAbsolute(file) || WORKER_QUERY.test(query)) return undefined
  if (hasParameter(query, 'raw')) return { wants: 'raw', file }
  if (hasParameter(query, 'bytes')) return { wants: 'bytes', file }
  if (!hasParameter(query, 'url') && !isAsset(file) && !meansInlining(file, query)) return undefined
  // `assetsInclude` may name wasm files, whose `?init` is still the wasm plugin's.
  if (hasParameter(query, 'init')) return undefined
  return { wants: 'url', file, isPublic: hasParameter(query, PUBLIC_PARAMETER), ...readSuffix(query, fragment) }
}
