// A watcher cannot follow all that a result depends on. Files in node_modules are too many to scan, an install replaces
// their folders, and a config may yet be created in any folder above the project. So the few such paths that were
// really read, or looked for, are polled.
import { readdirSync, statSync } from 'node:fs'
import { posix } from 'node:path'
import { performance } from 'node:perf_hooks'
import { attempt } from '../../shared/utils/errors.ts'
import { isInNodeModules, realPath, stampOf } from '../../shared/utils/paths.ts'

export type PolledEvent = 'add' | 'change' | 'unlink'

const MIN_INTERVAL_MS = 250
/** The pause is this many times as long as a round took, so that polling stays under 1 % of a core. */
const PAUSE_FACTOR = 100
/** Changes among packages are held back while an install goes on, but for no more rounds than this. */
const MAX_HELD_ROUNDS = 120

interface Entry {
  stamp: string
  /** For a folder, its names, each with the target if it is a link. */
  names?: Map<string, string>
}

function entryOf(path: string): Entry {
  const stamp = stampOf(path)
  const isFolder = stamp && attempt(() => statSync(path).isDirectory())
  const listed = isFolder ? attempt(() => readdirSync(path, { withFileTypes: true })) : undefined
  const names = listed?.map(
    (item) => [item.name, item.isSymbolicLink() ? realPath(`${path}/${item.name}`) : ''] as const,
  )
  return { stamp, names: names && new Map(names) }
}

/** Reports changes of single files, and the names that come and go in single folders. None has to exist. */
export class Poller {
  readonly #entries = new Map<string, Entry>()
  readonly #found = new Map<string, PolledEvent>()
  readonly #report: (event: PolledEvent, path: string) => void
  #timer?: NodeJS.Timeout
  #heldRounds = 0
  #isClosed = false

  constructor(report: (event: PolledEvent, path: string) => void) {
    this.#report = report
  }

  add(path: string): void {
    if (this.#isClosed || this.#entries.has(path)) return
    this.#entries.set(path, entryOf(path))
    this.#timer ??= setTimeout(() => this.#poll(), MIN_INTERVAL_MS).unref()
  }

  delete(path: string): void {
    this.#entries.delete(path)
  }

  /** Takes note of a change that has been reported another way, so that it is not reported twice. */
  acknowledge(path: string): void {
    this.#found.delete(path)
    if (this.#entries.has(path)) this.#entries.set(path, entryOf(path))
    const names = this.#entries.get(posix.dirname(path))?.names
    if (!stampOf(path)) names?.delete(posix.basename(path))
    else if (!names?.has(posix.basename(path))) names?.set(posix.basename(path), '')
  }

  close(): void {
    this.#isClosed = true
    clearTimeout(this.#timer)
  }

  #poll(): void {
    const startedAt = performance.now()
    let isInstalling = false
    for (const [path, before] of this.#entries) {
      if (stampOf(path) === before.stamp) continue
      this.#compare(path, before)
      isInstalling ||= isInNodeModules(path)
    }
    const pause = Math.max(MIN_INTERVAL_MS, (performance.now() - startedAt) * PAUSE_FACTOR)
    // A round can also be slow because the machine is busy.
    this.#timer = setTimeout(() => this.#poll(), Math.min(pause, MIN_INTERVAL_MS + this.#entries.size)).unref()
    if (isInstalling && this.#heldRounds++ < MAX_HELD_ROUNDS) return
    this.#heldRounds = 0
    const found = [...this.#found]
    this.#found.clear()
    for (const [path, event] of found) this.#report(event, path)
  }

  #compare(path: string, before: Entry): void {
    const now = entryOf(path)
    this.#entries.set(path, now)
    if (!before.names && !now.names) return this.#note(path, Boolean(before.stamp), Boolean(now.stamp))
    for (const name of new Set([...(before.names?.keys() ?? []), ...(now.names?.keys() ?? [])])) {
      const [was, is] = [before.names?.get(name), now.names?.get(name)]
      if (was !== is) this.#note(posix.join(path, name), was !== undefined, is !== undefined)
    }
  }

  #note(path: string, existed: boolean, exists: boolean): void {
    const isNew = this.#found.has(path) ? this.#found.get(path) === 'add' : !existed
    this.#found.set(path, !exists ? 'unlink' : isNew ? 'add' : 'change')
  }
}
