import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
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

/** The names of the files below a folder. Links are followed, apart from those that lead back up or nowhere. */
function listFiles(folder: string, parents: string[] = []): string[] {
  const real = realpathSync(folder)
  if (parents.includes(real)) return []
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (stats?.isDirectory()) return listFiles(path, [...parents, real]).map((below) => `${name}/${below}`)
    return stats?.isFile() ? [name] : []
  })
}

/** The names of the public files that an output gets. An output folder inside the public folder is served with it. */
export function listPublicFiles(publicDir: string, outputDir: string): string[] {
  if (isInside(publicDir, outputDir) || !statSync(publicDir, { throwIfNoEntry: false })?.isDirectory()) return []
  return listFiles(publicDir)
}
