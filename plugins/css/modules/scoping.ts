import { dirname, posix } from 'node:path'
import { problem } from '../../../shared/utils/errors.ts'
import { createHash, shortHash } from '../../../shared/utils/hash.ts'
import { findPackage } from '../../../shared/utils/packages.ts'
import { isInNodeModules, relativePath, stampOf } from '../../../shared/utils/paths.ts'
import type { Job } from '../compile/job.ts'
import { modulesOptions } from '../options.ts'

/** How the names of one CSS module are scoped. */
export interface Scoping {
  mode: 'local' | 'global'
  exportGlobals: boolean
  /** Takes and gives a name as it is written in CSS, with escapes. */
  scopedName(name: string): string
}

export const importPlaceholder = (index: number): string => `__web_css_import_${index}__`

const HASH = /^(?:(\w+):)?(?:content)?hash(?::([a-z]+\d*))?(?::(\d+))?$/i
const DEFAULT_HASH_LENGTH = 16

export function createScoping(css: string, { file, identity, options, settings }: Job): Scoping {
  const { generateScopedName: naming, hashPrefix = '', ...modules } = modulesOptions(options)
  const seed = `${hashPrefix}\0${identity}`
  // 31 bits in six characters: every name repeats them, in the CSS and in the scripts.
  const fileHash = (parseInt(shortHash(seed), 16) >>> 1).toString(36)
  const isGlobal =
    modules.scopeBehaviour === 'global' || modules.globalModulePaths?.some((path) => file.search(path) >= 0)
  return {
    mode: isGlobal ? 'global' : 'local',
    exportGlobals: modules.exportGlobals ?? false,
    scopedName(name) {
      if (!naming) return `_${name}_${fileHash}`
      if (typeof naming === 'function') return naming(name, file, css)
      return fillPattern(naming, name, relativePath(settings.root, file), seed)
    },
  }
}

function fillPattern(pattern: string, local: string, path: string, seed: string): string {
  const { dir, name, ext } = posix.parse(path)
  const parts = new Map(
    Object.entries({
      name,
      ext: ext.slice(1),
      folder: posix.basename(dir),
      path: dir && `${dir.replaceAll('..', '_')}/`,
    }),
  )
  const filled = pattern.replace(/\[([^\]]*)\]|[^[]+|\[/g, (text, key?: string) => {
    if (key === 'local') return local
    const value = key === undefined ? text : (parts.get(key) ?? hashPart(key, `${seed}\0${local}`))
    return value.replace(/[^\w\u00a0-\uffff-]/g, '-')
  })
  return filled.replace(/^(?=-?\d|--)/, '_')
}

function hashPart(key: string, content: string): string {
  const match = HASH.exec(key)
  if (!match) {
    throw problem({
      code: 'INVALID_OPTION',
      cause: `The pattern in modules.generateScopedName has the unknown part [${key}].`,
      remedy: 'Use [local], [name], [ext], [folder], [path], [hash] or a form like [hash:base64:5].',
    })
  }
  const [, , encoding = 'hex', length = DEFAULT_HASH_LENGTH] = match
  return createHash('sha256')
    .update(content)
    .digest(encoding === 'hex' ? 'hex' : 'base64url')
    .slice(0, Number(length))
}

let project: { root: string; file: string; stamp: string; name: string } | undefined

function projectName(root: string): string {
  if (project?.root !== root || project.stamp !== stampOf(project.file)) {
    const found = findPackage(root)
    const file = `${found?.folder ?? root}/package.json`
    project = { root, file, stamp: stampOf(file), name: found?.manifest.name ?? '' }
  }
  return project.name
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
