import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { digestOfFile } from '../files/digest.ts'
import { tempFileFor, putInPlace } from '../files/replace-file.ts'
import { attempt } from '../utils/errors.ts'
import { shortHash } from '../utils/hash.ts'
import { foldersUp } from '../utils/paths.ts'

/**
 * Which files of a folder were written by builds. It is kept only for a folder in which they lie among hand-written
 * ones. A file is known by its content, so one that has been edited since is the user's.
 */
export class Ledger {
  readonly #folder: string
  readonly #file: string

  /** `folder` is a real path. */
  constructor(folder: string) {
    const modules = [...foldersUp(folder)].map((each) => join(each, 'node_modules')).find((each) => existsSync(each))
    this.#folder = folder
    this.#file = join(modules ?? tmpdir(), '.rollup-web', `written-${shortHash(folder, 16)}.json`)
  }

  /** Gives the test of whether a path in the folder holds what a build wrote there. */
  read(): (path: string) => boolean {
    const entries = this.#entries()
    return (path) => entries.get(path.slice(this.#folder.length))?.includes(digestOfFile(path) ?? '') ?? false
  }

  /** Takes digests by path. What a path holds now stays listed, as the write may yet fail or be undone. */
  add(digests: Map<string, string | undefined>): void {
    const entries = this.#entries()
    for (const name of entries.keys()) if (!existsSync(this.#folder + name)) entries.delete(name)
    for (const [path, digest] of digests) {
      const name = path.slice(this.#folder.length)
      const known = entries.get(name) ?? []
      if (!digest || known.includes(digest)) continue
      const current = known.length ? digestOfFile(path) : undefined
      entries.set(name, [...known.filter((each, index) => each === current || index >= known.length - 2), digest])
    }
    try {
      const tempFile = tempFileFor(this.#file)
      mkdirSync(dirname(tempFile), { recursive: true })
      writeFileSync(tempFile, JSON.stringify([...entries]))
      putInPlace(tempFile, this.#file)
    } catch {
      // Without a ledger, the next build is only more careful.
    }
  }

  #entries(): Map<string, string[]> {
    return attempt(() => new Map<string, string[]>(JSON.parse(readFileSync(this.#file, 'utf8')))) ?? new Map()
  }
}
