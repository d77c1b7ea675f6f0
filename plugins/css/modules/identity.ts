import { dirname } from 'node:path'
import { findPackage } from '../../../shared/utils/packages.ts'
import { isInNodeModules, relativePath } from '../../../shared/utils/paths.ts'

const projectNames = new Map<string, string>()

function projectName(root: string): string {
  if (!projectNames.has(root)) projectNames.set(root, findPackage(root)?.manifest.name ?? '')
  return projectNames.get(root)!
}

/** A file's path from its package, after the package's name. Without that name two libraries would share hashes. */
function placeOf(file: string, root: string): string {
  const way = relativePath(root, file)
  const owner = way.startsWith('../') || isInNodeModules(`/${way}`) ? findPackage(dirname(file)) : undefined
  if (!owner?.manifest.name) return `${projectName(root)}/${way}`
  return `${owner.manifest.name}@${owner.manifest.version ?? ''}/${relativePath(owner.folder, file)}`
}

/** What scoped names are hashed from. It leaves out the content, so that an edit keeps the names. */
export function identityOf(file: string, query: string, root: string): string {
  const index = /[?&]index=(\d+)/.exec(query)?.[1]
  return `package/${index ? `${index}/` : ''}${placeOf(file, root)}`
}
