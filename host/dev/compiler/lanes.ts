/** Compiling is mostly synchronous. Between slices the server answers requests and hears from child processes. */
const SLICE = 32

/** The lanes with work, in the order that they are served. */
const busy: Lane[] = []
let lanesOpened = 0
let nextSlice: NodeJS.Immediate | undefined

function startSlice(): void {
  for (let count = 0; busy.length && count < SLICE; count++) {
    const [{ waiting }] = busy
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

  /** A lane for guesses comes after all others. */
  constructor(purpose: 'request' | 'guess') {
    this.rank = purpose === 'guess' ? Infinity : lanesOpened++
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    nextSlice ??= setImmediate(startSlice)
    if (!this.waiting.length) busy.splice(busy.findLastIndex(({ rank }) => rank <= this.rank) + 1, 0, this)
    return new Promise((resolve) => this.waiting.push(() => resolve(work())))
  }
}
