import { existsSync, realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import { picomatch } from '../utils/lazy.ts'
import { findPackage, readManifest } from '../utils/packages.ts'
import { foldersUp, isFile, isInNodeModules, relativePath, resolvePath, toPosix } from '../utils/paths.ts'
import { BARE_SPECIFIER, packageNameOf } from './specifiers.ts'

/** Reads each package.json once. */
export class Manifests {
  readonly #contents = new Map<string, Record<string, any>>()
  readonly #effectMatchers = new Map<string, (file: string) => boolean>()
  readonly #moduleFolders = new Map<string, string | undefined>()

  read(manifest: string): Record<string, any> {
    if (!this.#contents.has(manifest)) this.#contents.set(manifest, readManifest(manifest))
    return this.#contents.get(manifest)!
  }

  /** What the `sideEffects` field says of a file, if there is one. */
  hasSideEffects(manifest: string, file: string): boolean | undefined {
    const { sideEffects } = this.read(manifest)
    if (!Array.isArray(sideEffects)) return typeof sideEffects === 'boolean' ? sideEffects : undefined
    if (!this.#effectMatchers.has(manifest)) {
      // As in webpack, a pattern without a slash matches in every folder.
      const globs = sideEffects.filter(Boolean).map((glob) => (glob.includes('/') ? glob : `**/${glob}`))
      const matches = picomatch()(globs, { dot: true })
      // The resolver follows links for the file, as in a pnpm project, but not for its package.json.
      const folders = [dirname(manifest), realpathSync(dirname(manifest))]
      this.#effectMatchers.set(manifest, (path) => folders.some((folder) => matches(relativePath(folder, path))))
    }
    return this.#effectMatchers.get(manifest)!(file)
  }

  /** The package.json nearest to a folder, if it says `"type": "module"`. */
  moduleManifestOf(folder: string): string | undefined {
    if (!this.#moduleFolders.has(folder)) {
      const manifest = [...foldersUp(folder)].map((each) => `${each}/package.json`).find(isFile)
      this.#moduleFolders.set(folder, manifest && this.read(manifest).type === 'module' ? manifest : undefined)
    }
    return this.#moduleFolders.get(folder)
  }

  forget(): void {
    this.#moduleFolders.clear()
    this.#contents.clear()
    this.#effectMatchers.clear()
  }
}

/**
 * The package.json files that decide where an import of a package leads: the importer's, that of what was found, or else
 * those that an install would bring. They need not exist.
 */
export function manifestsBehind(source: string, from: string, found: string | undefined, isMissing: boolean): string[] {
  const files = found ? [toPosix(found)] : []
  const folders = [...foldersUp(dirname(from))].map((folder) => resolvePath(folder, 'package.json'))
  const nearest = folders.findIndex(isFile)
  if (!isInNodeModules(from)) files.push(...folders.slice(0, nearest + 1))
  if (!isMissing || !BARE_SPECIFIER.test(source)) return files
  const installed = `node_modules/${packageNameOf(source)}/package.json`
  const takesPackages = (file: string): boolean => isFile(file) || existsSync(resolvePath(file, '../node_modules'))
  return [...files, ...folders.filter(takesPackages).map((file) => resolvePath(file, '..', installed))]
}

function targetsOf(target: unknown, conditions: string[]): string[] {
  if (typeof target === 'string') return [target]
  return Object.entries(target ?? {}).flatMap(([name, nested]) =>
    Array.isArray(target) || [...conditions, 'import', 'default'].includes(name) ? targetsOf(nested, conditions) : [],
  )
}

/** Where the patterns in a package's `imports` send a specifier, whether or not anything is there. */
export function importsTargets(specifier: string, from: string, conditions: string[]): string[] {
  const owner = specifier.startsWith('#') ? findPackage(dirname(from)) : undefined
  return Object.entries(owner?.manifest.imports ?? {})
    .filter(([key]) => key.endsWith('*') && specifier.startsWith(key.slice(0, -1)))
    .sort(([a], [b]) => b.length - a.length)
    .flatMap(([key, target]) =>
      targetsOf(target, conditions).map((path) =>
        resolvePath(
          owner!.folder,
          path.replace('*', () => specifier.slice(key.length - 1)),
        ),
      ),
    )
}
