import { addParameter, splitId } from '../ids.ts'
import { isFile, isInside, resolvePath } from '../paths.ts'
import type { FileSettings } from './settings.ts'

/** The file in the public folder that a decoded root path (`/robots.txt`) names, if there is one. */
export function findPublicFile(path: string, { publicDir }: Pick<FileSettings, 'publicDir'>): string | undefined {
  if (!publicDir || !path.startsWith('/')) return undefined
  const file = resolvePath(publicDir, `.${path}`)
  return isInside(publicDir, file) && isFile(file) ? file : undefined
}

/** Marks the id of a public file that was imported by its root path. */
export const PUBLIC_PARAMETER = 'public'

/** The module id for an import of a public file's root path. */
export function resolvePublicImport(
  source: string,
  { publicDir }: Pick<FileSettings, 'publicDir'>,
): string | undefined {
  if (!publicDir || !source.startsWith('/')) return undefined
  const { path, query, fragment } = splitId(publicDir + source)
  const file = findPublicFile(path.slice(publicDir.length), { publicDir })
  return file && addParameter(file + query + fragment, PUBLIC_PARAMETER)
}
