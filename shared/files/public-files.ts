import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { addParameter, splitId } from '../bundler/ids.ts'
import { isFile, isInside, isRepositoryFolder, realPath, resolvePath } from '../utils/paths.ts'
import { outputFolder } from './output-url.ts'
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
    if (isRepositoryFolder(name)) return []
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (stats?.isDirectory()) return listFiles(path, [...parents, real]).map((below) => `${name}/${below}`)
    return stats?.isFile() ? [name] : []
  })
}

const spared = new WeakMap<NormalizedOutputOptions, Set<string>>()

/** Keeps an output's copies away from these paths. */
export const excludeFromCopies = (output: NormalizedOutputOptions, paths: string[]): void =>
  void spared.set(output, new Set(paths))

/**
 * The public files that an output gets, each with the real path of its copy. A built file of the same name wins.
 * An output folder inside the public folder gets none, because it is served with it.
 */
export function publicCopies(
  publicDir: string,
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): { original: string; path: string }[] {
  const folder = realPath(outputFolder(output))
  if (isInside(realPath(publicDir), folder) || !statSync(publicDir, { throwIfNoEntry: false })?.isDirectory()) return []
  const built = new Set(Object.values(bundle).map(({ fileName }) => fileName))
  return listFiles(publicDir)
    .filter((name) => !built.has(name))
    .map((name) => ({ original: resolvePath(publicDir, name), path: resolvePath(folder, name) }))
    .filter(({ path }) => !spared.get(output)?.has(path))
}
