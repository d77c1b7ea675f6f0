/** A browser opens six connections to a server. One stays free for the dependencies that a batch turns out to need. */
const MAX_AT_ONCE = 5

/** 200 ms of the page's spare time, counted in ticks, which come late while it is busy with the batches themselves. */
const TICK_MS = 5
const TICKS = 40
/** A hidden page gets one tick a second. */
const MAX_WAIT_MS = 5000

const tick = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, TICK_MS))

/** Paces the requests of lazy imports. */
export class LazyImportQueue {
  /**
   * What an import awaits before it ends. Imports that are made together end together if they all arrive soon, since a
   * framework renders anew for each one that ends alone. If they don't, the page has the time for that.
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
