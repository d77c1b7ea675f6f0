/** Compiling is mostly synchronous. Between slices the server answers requests and hears from child processes. */
const SLICE = 32
/** A guess counts for more, so that it keeps a request waiting less. */
const WEIGHT_OF_GUESS = 4

/** The lanes with work, in the order that they are served. */
const busy: Lane[] = []
let lanesOpened = 0
let nextSlice: NodeJS.Immediate | undefined

function startSlice(): void {
  for (let spent = 0; busy.length && spent < SLICE;) {
    const [{ waiting, rank }] = busy
    spent += rank === Infinity ? WEIGHT_OF_GUESS : 1
    const start = waiting.pop()!
    if (!waiting.length) busy.shift()
    start()
  }
  nextSlice = busy.length ? setImmediate(startSlice) : undefined
}

/**
 * A queue of modules to compile. An older lane goes first, so a page can run one batch while the next is made. A lane
 * never waits for work to end, so a slow plugin holds up no other module.
 */
export class Lane {
  readonly waiting: (() => void)[] = []
  readonly rank: number
  #isClosed = false

  /** A lane for guesses comes after all others. */
  constructor(purpose: 'request' | 'guess') {
    this.rank = purpose === 'guess' ? Infinity : lanesOpened++
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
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
