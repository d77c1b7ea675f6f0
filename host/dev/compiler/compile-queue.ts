/**
 * Compiling is mostly synchronous, so it starts in slices of this many modules, with a turn of the event loop between.
 */
const SLOTS_PER_SLICE = 32
/** A module that is compiled ahead of any request uses four slots of a slice, so real requests wait less. */
const SPECULATIVE_SLOTS = 4

/** The queues with work, in the order that they are served. */
const busy: CompileQueue[] = []
let queuesCreated = 0
let nextSlice: NodeJS.Immediate | undefined

function startSlice(): void {
  for (let used = 0; busy.length && used < SLOTS_PER_SLICE;) {
    const [{ waiting, rank }] = busy
    used += rank === Infinity ? SPECULATIVE_SLOTS : 1
    const start = waiting.pop()!
    if (!waiting.length) busy.shift()
    start()
  }
  nextSlice = busy.length ? setImmediate(startSlice) : undefined
}

/**
 * The modules to compile for one request. Older queues are served first, so a page can run one batch while the next is
 * made. A queue only starts work and never waits for it to end, so a slow plugin holds up no other module.
 */
export class CompileQueue {
  readonly waiting: (() => void)[] = []
  readonly rank: number
  #isClosed = false

  /** A `speculative` queue holds modules that nothing has requested yet, and is served after all others. */
  constructor(purpose: 'request' | 'speculative') {
    this.rank = purpose === 'speculative' ? Infinity : queuesCreated++
  }

  add<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#isClosed) return new Promise(() => {})
    nextSlice ??= setImmediate(startSlice)
    if (!this.waiting.length) busy.splice(busy.findLastIndex(({ rank }) => rank <= this.rank) + 1, 0, this)
    return new Promise((resolve) => this.waiting.push(() => resolve(work())))
  }

  /** Drops what waits, and all that is added later. Their promises never settle. */
  close(): void {
    this.#isClosed = true
    if (this.waiting.splice(0).length) busy.splice(busy.indexOf(this), 1)
  }
}
