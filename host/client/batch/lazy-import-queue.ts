/** A browser opens six connections to a server. One stays free for the dependencies that a batch turns out to need. */
const MAX_AT_ONCE = 5

/** Wait for 200 ms of idle time. It is counted in timer ticks, as those come late while the page is running batches. */
const TICK_MS = 5
const TICKS = 40
/** A hidden page gets one tick a second. */
const MAX_WAIT_MS = 5000

const tick = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, TICK_MS))

/** Limits how many lazy imports are fetched at once, and lets those that start together resolve together. */
export class LazyImportQueue {
  /**
   * An import awaits this before it resolves. A framework renders again for each import that resolves alone, so it is
   * faster to wait a moment for the others.
   */
  allArrived?: Promise<void>
  readonly #queue: (() => void)[] = []
  #running = 0

  async request<Result>(send: () => Promise<Result>): Promise<Result> {
    if (!this.#running) this.allArrived = undefined
    if (this.#running < MAX_AT_ONCE) this.#running++
    else await new Promise<void>((start) => this.#queue.push(start))
    if (this.#running > 1) this.allArrived ??= this.#waitForAll()
    return send().finally(() => {
      const next = this.#queue.shift()
      if (next) next()
      else this.#running--
    })
  }

  async #waitForAll(): Promise<void> {
    const deadline = Date.now() + MAX_WAIT_MS
    for (let ticks = 0; this.#running && ticks < TICKS && Date.now() < deadline; ticks++) await tick()
  }
}
