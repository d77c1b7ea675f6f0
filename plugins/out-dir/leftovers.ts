import { lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs'
import { posix } from 'node:path'
import { foldersUp } from '../../shared/paths.ts'
import type { Journal } from './journal.ts'

/** What lies in a folder, deepest first. A file or link has a stamp that changes when it is written. */
export type Listing = Map<string, string>

const FOLDER = 'folder'

function stampOf(path: string): string | undefined {
  try {
    const stats = lstatSync(path)
    return stats.isDirectory() ? FOLDER : `${stats.ino}:${stats.size}:${stats.ctimeMs}`
  } catch {
    return undefined
  }
}

/** Lists a folder without following links, and without `.git` and the `skipped` folders. */
export function listFiles(folder: string, skipped: string[], listing: Listing = new Map()): Listing {
  for (const name of readdirSync(folder)) {
    const path = `${folder}/${name}`
    const stamp = name === '.git' || skipped.includes(path) ? undefined : stampOf(path)
    if (stamp === FOLDER) listFiles(path, skipped, listing)
    if (stamp) listing.set(path, stamp)
  }
  return listing
}

/** Removes the listed files that nothing has written since, and the folders that this leaves empty. */
export function removeUntouched(listing: Listing, journal: Journal, isKept: (file: string) => boolean): void {
  for (const [path, stamp] of listing) {
    if (isKept(path) || stampOf(path) !== stamp) continue
    if (stamp === FOLDER && readdirSync(path).length) continue
    journal.note(path, 'replace')
    if (stamp === FOLDER) rmdirSync(path)
    else rmSync(path, { force: true })
  }
}

/** Removes the leftovers that stand in the way of new files: a folder where a file goes, or the other way round. */
export function clearWay(folder: string, fileNames: string[], listing: Listing, journal: Journal): void {
  for (const file of fileNames.map((name) => posix.join(folder, name))) {
    const blocker = [...foldersUp(file)].find(
      (path) => listing.has(path) && (listing.get(path) === FOLDER) === (path === file),
    )
    if (blocker) removeUntouched(listing, journal, (path) => path !== blocker && !path.startsWith(`${blocker}/`))
  }
}
