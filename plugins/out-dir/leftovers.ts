import { readdirSync, rmdirSync, rmSync, type Stats } from 'node:fs'
import { posix } from 'node:path'
import { isAfter, stampOf, statsOf, writtenTo } from '../../shared/guard/written-files.ts'
import { foldersUp, isRepositoryFolder } from '../../shared/utils/paths.ts'
import type { Journal } from './journal.ts'

/** What lay in a folder before an output was made, deepest first. */
export type Listing = Map<string, Stats>

/** Lists a folder without following links, and without repositories' own folders and the `skipped` ones. */
export function listFiles(folder: string, skipped: string[], listing: Listing = new Map()): Listing {
  for (const name of statsOf(folder)?.isDirectory() ? readdirSync(folder) : []) {
    const path = `${folder}/${name}`
    const stats = isRepositoryFolder(name) || skipped.includes(path) ? undefined : statsOf(path)
    if (stats?.isDirectory()) listFiles(path, skipped, listing)
    if (stats) listing.set(path, stats)
  }
  return listing
}

/** What a plugin writes beside a built file, and what goes with it. */
const COMPANION = /\.(?:br|gz|zst|map|LICENSE\.txt)$/

/**
 * Tells a build's leftovers from the files of the other builds in its config, which need not use our plugins. Whatever
 * has changed since the config was loaded is theirs, unless this build wrote it.
 */
export class Ownership {
  readonly #since: number
  /** The stamps of this build's files, and of those that were found to be old. */
  readonly #stamps = new Map<string, string | undefined>()
  /** Files that another build writes too, such as a picture that both use. */
  readonly #shared = new Set<string>()

  constructor(since: number) {
    this.#since = since
  }

  #isOwn(path: string, stats: Stats, outputId: string): boolean {
    // Undoing a failed build makes an old file look new, so it is remembered.
    if (!isAfter(stats.ctimeMs, this.#since)) this.#stamps.set(path, stampOf(stats))
    // A script that builds twice with one `web()` has other plugins each time.
    const isOwn = this.#stamps.get(path) === stampOf(stats) || writtenTo(path)?.outputId === outputId
    return isOwn && !this.#shared.has(path)
  }

  /** The part of a listing that this build may remove. */
  select(listing: Listing, outputId: string): Listing {
    const own = new Map([...listing].filter(([path, stats]) => this.#isOwn(path, stats, outputId)))
    const holders = new Set([...own.keys()].flatMap((path) => [...foldersUp(path)]))
    return new Map(
      [...listing].filter(
        ([path, stats]) => holders.has(stats.isDirectory() ? path : path.replace(COMPANION, '')) || own.has(path),
      ),
    )
  }

  share(path: string): void {
    this.#shared.add(path)
  }

  noteWritten(path: string): void {
    this.#stamps.set(path, stampOf(statsOf(path)))
  }
}

function isUntouched(path: string, before: Stats): boolean {
  const now = statsOf(path)
  if (before.isDirectory()) return Boolean(now?.isDirectory()) && !readdirSync(path).length
  return now?.ino === before.ino && now.size === before.size && now.ctimeMs === before.ctimeMs
}

/** Removes the listed files that nothing has written since, and the folders that this leaves empty. */
export function removeUntouched(listing: Listing, journal: Journal, isKept: (file: string) => boolean): void {
  for (const [path, stats] of listing) {
    if (isKept(path) || !isUntouched(path, stats)) continue
    journal.note(path, 'replace')
    if (stats.isDirectory()) rmdirSync(path)
    else rmSync(path, { force: true })
  }
}

/** Removes the leftovers that block new files: a folder where a file goes, a link, or the other way round. */
export function clearWay(files: string[], listing: Listing, journal: Journal): void {
  for (const file of files.map((path) => posix.normalize(path))) {
    const blocker = [...foldersUp(file)].find((path) => {
      const stats = listing.get(path)
      return stats && (path === file ? !stats.isFile() : !stats.isDirectory())
    })
    if (blocker) removeUntouched(listing, journal, (path) => path !== blocker && !path.startsWith(`${blocker}/`))
  }
}
