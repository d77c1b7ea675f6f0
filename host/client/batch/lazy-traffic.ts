/** A browser opens six connections to a server. One stays free for the dependencies that a batch turns out to need. */
const MOST_AT_ONCE = 5

/**
 * An import that is ready waits for others on their way while the page has 200 ms to spare. That is counted in ticks,
 * which come late in a page that is busy with those others.
 */
const TICK_MS = 5
const TICKS = 40
/** A hidden page gets one tick a second. */
const LONGEST_WAIT_MS = 5000

const tick = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, TICK_MS))

/** Paces the requests of lazy imports. */
export class LazyTraffic {
  readonly #queue: (() => void)[] = []
  #running = 0
  #lull?: Promise<void>

  async request<Result>(send: () => Promise<Result>): Promise<Result> {
    if (this.#running < MOST_AT_ONCE) this.#running++
    else await new Promise<void>((start) => this.#queue.push(start))
    return send().finally(() => {
      const next = this.#queue.shift()
      if (next) next()
      else this.#running--
    })
  }

  /** Lets imports that were made together end together: a framework renders anew for each one that ends alone. */
  lull(): Promise<void> | undefined {
    if (this.#running) this.#lull ??= this.#wait().finally(() => (this.#lull = undefined))
    return this.#lull
  }

  async #wait(): Promise<void> {
    const deadline = Date.now() + LONGEST_WAIT_MS
    for (let ticks = 0; this.#running && ticks < TICKS && Date.now() < deadline; ticks++) await tick()
  }
}
