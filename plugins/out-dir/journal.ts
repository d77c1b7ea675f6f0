import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { putInPlace } from '../../shared/files/replace-file.ts'
import { statsOf } from '../../shared/guard/written-files.ts'
import { realPath } from '../../shared/utils/paths.ts'

/** What may be copied where a hard link will not do. The temporary folder can be in memory. */
const MAX_COPIED_BYTES = 512 * 1024 * 1024

interface Earlier {
  stats?: fs.Stats
  /** Restores the path. It is missing if the path did not exist, or if no backup could be made. */
  restore?: () => void
}

function succeeds(step: () => void): boolean {
  try {
    step()
    return true
  } catch {
    return false
  }
}

/** A bundle that failed may be closed long after. By then another build can have written the same path. */
const lastNotedBy = new Map<string, Journal>()

/** What paths held before a build changed them. It is kept outside the output, which plugins may upload or pack. */
export class Journal {
  private entries = new Map<string, Earlier>()
  private store?: string
  private copiedBytes = 0
  private readonly listeners: (() => void)[] = []

  get isEmpty(): boolean {
    return !this.entries.size
  }

  onUndo(listener: () => void): void {
    this.listeners.push(listener)
  }

  /** Call before a path changes. A hard link keeps a file that is removed or replaced, but not one that is overwritten. */
  note(path: string, change: 'replace' | 'overwrite'): void {
    lastNotedBy.set(path, this)
    if (this.entries.has(path)) return
    const stats = statsOf(path)
    this.entries.set(path, { stats, restore: stats && this.keep(path, stats, change) })
    if (stats?.isSymbolicLink() && change === 'overwrite') this.note(realPath(path), change)
    if (!stats && !statsOf(dirname(path))) this.note(dirname(path), change)
  }

  /** Restores what it can: an error of its own would hide the one that failed the build. */
  undo(): void {
    const shallowFirst = [...this.entries]
      .filter(([path]) => lastNotedBy.get(path) === this)
      .sort(([a], [b]) => a.length - b.length)
    // New files go first, which makes room on a full disk.
    for (const [path, { stats }] of shallowFirst.toReversed()) {
      const now = statsOf(path)
      if (!now || stats?.isDirectory() === now.isDirectory()) continue
      succeeds(() => (now.isDirectory() ? fs.rmdirSync(path) : fs.unlinkSync(path)))
    }
    for (const [, { restore }] of shallowFirst) if (restore) succeeds(restore)
    this.forget()
    for (const listener of this.listeners) listener()
  }

  forget(): void {
    const { store } = this
    if (store) succeeds(() => fs.rmSync(store, { recursive: true }))
    for (const path of this.entries.keys()) if (lastNotedBy.get(path) === this) lastNotedBy.delete(path)
    this.entries = new Map()
    this.store = undefined
    this.copiedBytes = 0
  }

  private keep(path: string, stats: fs.Stats, change: 'replace' | 'overwrite'): Earlier['restore'] {
    if (stats.isDirectory()) return () => fs.mkdirSync(path)
    if (stats.isSymbolicLink()) {
      const target = fs.readlinkSync(path)
      return () => {
        if (statsOf(path)?.isFile()) fs.unlinkSync(path)
        fs.symlinkSync(target, path)
      }
    }
    if (!stats.isFile() || !succeeds(() => (this.store ??= fs.mkdtempSync(join(tmpdir(), 'rollup-web-previous-')))))
      return
    const kept = join(this.store!, String(this.entries.size))
    const isKept = (change === 'replace' && succeeds(() => fs.linkSync(path, kept))) || this.copy(path, kept, stats)
    return isKept
      ? () => {
          putInPlace(kept, path)
          // Later builds recognise a file that a build wrote by its size and modification time.
          fs.utimesSync(path, stats.atimeMs / 1000, stats.mtimeMs / 1000)
        }
      : undefined
  }

  private copy(path: string, kept: string, { size }: fs.Stats): boolean {
    if (this.copiedBytes + size > MAX_COPIED_BYTES) return false
    this.copiedBytes += size
    return succeeds(() => fs.copyFileSync(path, kept, fs.constants.COPYFILE_FICLONE))
  }
}
