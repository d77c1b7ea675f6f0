import { readFileSync, statSync } from 'node:fs'
import { shortHash } from '../../shared/utils/hash.ts'
import { changedStylesheets, isStylesheet, type Snapshot } from './snapshot.ts'

/** When the files kept for open pages grow beyond this, the pages reload and the files are let go. */
const MAX_KEPT_BYTES = 256 * 1024 * 1024
const MAX_HASHED_BYTES = 1024 * 1024

/** Plugins write some files again in every build, so their times say little. Large ones are not worth reading. */
export function fingerprint(file: string): string {
  try {
    const { size, mtimeMs } = statSync(file)
    return size > MAX_HASHED_BYTES ? `${size} ${mtimeMs}` : shortHash(readFileSync(file), 16)
  } catch {
    return 'missing'
  }
}

/** Remembers what the open pages have loaded, to decide after a build between a reload and a swap of stylesheets. */
export class History {
  #snapshot: Snapshot | undefined
  #builtFiles = new Set<string>()
  /** Files of earlier builds. A page that has only swapped its CSS since still asks for them, by their old hashes. */
  readonly #earlier = new Map<string, { key: string; content: string | Uint8Array }>()
  /** Served files that are no part of the bundle, such as those that a plugin copies. */
  readonly #others = new Map<string, string>()

  isBuilt(file: string): boolean {
    return this.#builtFiles.has(file)
  }

  /** What to send for a name from an earlier build: a stylesheet's newest text, and anything else as it was. */
  earlierContent(file: string): string | Uint8Array | undefined {
    const earlier = this.#earlier.get(file)
    return earlier && isStylesheet(file) ? this.#snapshot!.get(earlier.key)!.content : earlier?.content
  }

  /** Whether a change of the file is noticed here. */
  knows(file: string): boolean {
    return this.isBuilt(file) || this.#earlier.has(file) || this.#others.has(file)
  }

  /** Starts to track a served file that no build makes. Returns whether it was not tracked before. */
  noteServed(file: string): boolean {
    if (this.isBuilt(file) || this.#others.has(file)) return false
    this.#others.set(file, fingerprint(file))
    return true
  }

  /** Takes in a build. Returns the stylesheets to swap, under all their names, or nothing if pages must reload. */
  advance(snapshot: Snapshot): string[] | undefined {
    const before = this.#snapshot
    const keys = before && changedStylesheets(before, snapshot)
    const others = this.takeChangedOthers()
    this.#snapshot = snapshot
    this.#builtFiles = new Set([...snapshot.values()].map(({ file }) => file))

    for (const [key, { file, content }] of before ?? []) this.#earlier.set(file, { key, content })
    for (const file of this.#builtFiles) this.#earlier.delete(file)
    const keptBytes = [...this.#earlier.values()].reduce((sum, { content }) => sum + content.length, 0)
    if (!keys || !others.every(isStylesheet) || keptBytes > MAX_KEPT_BYTES) {
      this.#earlier.clear()
      return undefined
    }
    const oldNames = [...this.#earlier].filter(([, { key }]) => keys.includes(key)).map(([file]) => file)
    return [...keys.map((key) => snapshot.get(key)!.file), ...oldNames, ...others]
  }

  takeChangedOthers(): string[] {
    return [...this.#others].flatMap(([file, known]) => {
      const current = fingerprint(file)
      this.#others.set(file, current)
      return current === known ? [] : [file]
    })
  }
}
