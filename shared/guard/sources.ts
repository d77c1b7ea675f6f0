import { statSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import { pathOf } from '../bundler/ids.ts'
import { isNotedSource } from '../files/files-read.ts'
import { isFile, isInNodeModules, realPath, resolvePath, toPosix } from '../utils/paths.ts'
import { statsOf } from './written-files.ts'

/** A file that a build has read. */
export interface Source {
  /** As the build named it. */
  file: string
  /** Where its folder and the file itself lie, once links are followed. */
  places: string[]
  /** It is watched, but may not be a source: a scanner such as Tailwind watches all that it finds, old output too. */
  isOnlyWatched: boolean
}

export const isDeclaration = (file: string): boolean => /\.d(?:\.\w+)?\.[cm]?ts(?:\.map)?$|\.tsbuildinfo$/.test(file)

function identityOf(file: string): string | undefined {
  const stats = isFile(file) ? statSync(file, { bigint: true }) : undefined
  return stats?.ino && stats.nlink > 1 ? `${stats.dev}:${stats.ino}` : undefined
}

/** On macOS and Windows, `Main.js` is written over `main.js`. */
const keyOf = (place: string): string => (process.platform === 'linux' ? place : place.toLowerCase())

/** Everything that one build has read. */
export class Sources {
  readonly #all: Source[] = []
  readonly #realFolders = new Map<string, string>()
  readonly #byPlace = new Map<string, Source>()
  /** The sources that have hard links, and so can be overwritten under another path. */
  readonly #byIdentity = new Map<string, Source>()

  constructor(ids: Iterable<string>, watched: Iterable<string>, isExternal: (id: string) => boolean) {
    const certain = new Set<string>()
    for (const id of ids)
      if (isAbsolute(id) && (isInNodeModules(id) || !isExternal(id))) certain.add(toPosix(pathOf(id)))
    const others = [...watched]
      .filter((file) => !certain.has(toPosix(file)) && !file.includes('\0'))
      .map((file) => resolvePath(file))
    for (const file of new Set([...certain, ...others])) this.#add(file, !certain.has(file) && !isNotedSource(file))
  }

  addAll(files: string[]): void {
    for (const file of files) this.#add(file, false)
  }

  /** The files that are sure to be sources, without those of packages. */
  ofProject(): string[] {
    return this.#all
      .filter(({ file, isOnlyWatched }) => !isOnlyWatched && !isInNodeModules(file))
      .map(({ file }) => file)
  }

  /** `folder` is a real path. */
  inside(folder: string): Source[] {
    const prefix = folder.endsWith('/') ? folder : `${folder}/`
    return this.#all.filter(({ file, places }) => places.some((place) => place.startsWith(prefix)) && isFile(file))
  }

  /** The source that a write to this path would change. */
  at(path: string): Source | undefined {
    const identity = this.#byIdentity.size ? identityOf(path) : undefined
    return this.#byPlace.get(keyOf(realPath(path))) ?? this.#byIdentity.get(identity ?? '')
  }

  #add(file: string, isOnlyWatched: boolean): void {
    // This runs for every module of the build, so it does without `node:path`.
    const cut = file.lastIndexOf('/')
    const folder = file.slice(0, cut + 1)
    if (!this.#realFolders.has(folder)) this.#realFolders.set(folder, realPath(resolvePath(folder)).replace(/\/$/, ''))
    const source = { file, places: [this.#realFolders.get(folder)! + file.slice(cut)], isOnlyWatched }
    // Packages are most of a large build, and their resolver has followed the links.
    const stats = isInNodeModules(file) ? undefined : statsOf(file)
    if (stats?.isSymbolicLink()) source.places.push(realPath(file))
    const identity = stats?.isFile() && stats.nlink > 1 && identityOf(file)
    if (identity) this.#byIdentity.set(identity, source)
    for (const place of source.places.map(keyOf))
      if (this.#byPlace.get(place)?.isOnlyWatched ?? true) this.#byPlace.set(place, source)
    this.#all.push(source)
  }
}
