import { globFiles } from '../../../shared/files/glob.ts'
import { packageNameOf } from '../../../shared/resolver/specifiers.ts'
import { picomatch } from '../../../shared/utils/lazy.ts'
import { stringsIn } from '../../../shared/utils/objects.ts'
import { installedFolder } from '../../../shared/utils/packages.ts'
import { relativePath } from '../../../shared/utils/paths.ts'
import type { Project } from './project.ts'

/** Specifiers by the file that each leads to. */
export type Found = Map<string, string>

/** The subpaths (`./a.js`) under which a package's files can be imported. */
function subpathsOf(project: Project, folder: string): string[] {
  const files = globFiles({ include: [{ folder, pattern: '**' }] }).map((file) => `./${relativePath(folder, file)}`)
  const { exports } = project.resolver.manifests.read(`${folder}/package.json`)
  if (!exports) return files
  return Object.entries(exports).flatMap(([key, targets]) => {
    if (!key.includes('*')) return key.startsWith('./') ? [key] : []
    return stringsIn(targets).flatMap((target) => {
      const [before, after = ''] = target.split('*')
      return files
        .filter((file) => file.startsWith(before) && file.endsWith(after))
        .map((file) => key.replace('*', () => file.slice(before.length, file.length - after.length)))
    })
  })
}

function expandGlob(project: Project, pattern: string, from: string): string[] {
  const name = packageNameOf(pattern)
  const folder = installedFolder(name, from)
  const specifiers = folder ? subpathsOf(project, folder).map((subpath) => name + subpath.slice(1)) : []
  return [...new Set(specifiers)].filter((specifier) => picomatch().isMatch(specifier, pattern))
}

/** The files that `optimizeDeps.include` names. An item that gives none gets a warning. */
export function resolveIncludes(project: Project): Found {
  const { root, logger } = project.config
  const found: Found = new Map()
  for (const item of project.options.include ?? []) {
    const parents = item.split('>').map((part) => part.trim())
    const last = parents.pop()!
    const from = parents.reduce((folder, parent) => installedFolder(packageNameOf(parent), folder) ?? folder, root)
    const specifiers = picomatch().scan(last).isGlob ? expandGlob(project, last, from) : [last]
    const targets = specifiers.map((specifier) => ({ specifier, ...project.resolve(specifier, `${from}/index.js`) }))
    const usable = targets.filter(({ id, external }) => id && !external && project.isBundlable(id))
    for (const { id, specifier } of usable) found.set(id!, [...parents, specifier].join(' > '))
    if (usable.length) continue
    const reason = targets.some(({ external }) => external)
      ? 'is external. List it in `noExternal` too.'
      : targets.some(({ id }) => id)
        ? 'is not a script. Remove it, or add its extension to `optimizeDeps.extensions`.'
        : 'cannot be found. Install it, or remove it from the list.'
    logger.warnOnce(`"${item}" of optimizeDeps.include ${reason}`)
  }
  return found
}
