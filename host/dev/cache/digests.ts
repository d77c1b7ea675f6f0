import { hash } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'

export const digestOf = (content: string | Buffer): string => hash('sha1', content, 'base64url')

/** Digests of the files that transforms read. Many stylesheets share a partial, which is read once. */
export class FileDigests {
  readonly #startedAt = Date.now()
  readonly #known = new Map<string, { changedAt: number; digest: string }>()

  /** It gives nothing for a file that has changed since the start: a transform may have read either version. */
  of(file: string): string | undefined {
    try {
      const changedAt = statSync(file).ctimeMs
      if (changedAt >= this.#startedAt) return undefined
      if (this.#known.get(file)?.changedAt !== changedAt) {
        const digest = digestOf(readFileSync(file))
        if (statSync(file).ctimeMs !== changedAt) return undefined
        this.#known.set(file, { changedAt, digest })
      }
      return this.#known.get(file)!.digest
    } catch {
      return undefined
    }
  }
}
