import type { Part } from './plan.ts'

const MOST_PARTS = 100_000

/** The latest batches, so that DevTools gets the map of what the page has, even if files have changed since. */
export class SentBatches {
  readonly #parts = new Map<string, Part[]>()
  #count = 0

  get(id: string): Part[] | undefined {
    return this.#parts.get(id)
  }

  add(id: string, parts: Part[]): void {
    this.#delete(id)
    this.#parts.set(id, parts)
    // A small batch keeps old code alive as well, so it counts for more than its length.
    this.#count += weightOf(parts)
    for (const oldest of this.#parts.keys()) {
      if (this.#count <= MOST_PARTS || oldest === id) break
      this.#delete(oldest)
    }
  }

  #delete(id: string): void {
    const parts = this.#parts.get(id)
    if (parts) this.#count -= weightOf(parts)
    this.#parts.delete(id)
  }
}

const weightOf = (parts: Part[]): number => parts.length + 100
