/** A browser opens six connections to a server. One stays free for the dependencies that a batch turns out to need. */
const MOST_AT_ONCE = 5

/** How long an import that is ready waits for others that are still on their way. */
const PATIENCE_MS = 200

/** Paces the requests of lazy imports. */
export class LazyTraffic {
  readonly #queue: (() => void)[] = []
  readonly #awaitingLull = new Set<() => void>()
  #running = 0

  async request<Result>(send: () => Promise<Result>): Promise<Result> {
    if (this.#running < MOST_AT_ONCE) this.#running++
    else await new Promise<void>((start) => this.#queue.push(start))
    return send().finally(() => {
      const next = this.#queue.shift()
      if (next) next()
      else if (!--this.#running) for (const resume of this.#awaitingLull) resume()
    })
  }

  /** Lets imports that were made together end together: a framework renders anew for each one that ends alone. */
  async lull(): Promise<void> {
    if (!this.#running) return
    await new Promise<void>((resolve) => {
      const resume = (): void => void (this.#awaitingLull.delete(resume), resolve())
      this.#awaitingLull.add(resume)
      setTimeout(resume, PATIENCE_MS)
    })
  }
}
