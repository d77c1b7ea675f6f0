/** A set that takes in each name once, when it is first offered, so that a deleted name stays deleted. */
export class GrowingSet {
  readonly #offered: () => readonly string[]
  readonly #seen = new Set<string>()
  #names = new Set<string>()

  constructor(offered: () => readonly string[]) {
    this.#offered = offered
  }

  get(): Set<string> {
    for (const name of this.#offered()) {
      if (!this.#seen.has(name)) this.#names.add(name)
      this.#seen.add(name)
    }
    return this.#names
  }

  set(names: Set<string>): void {
    this.get()
    this.#names = names
  }

  hasLost(name: string): boolean {
    return this.#seen.has(name) && !this.#names.has(name)
  }
}
