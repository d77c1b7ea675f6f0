import { listPacks, readPacks, remove, toLine, writePack, type Pack } from './packs.ts'

/** For all the packs of a project. An app of 10,000 components needs about a third of it. */
const MAX_BYTES = 256 * 1024 * 1024
const MAX_PACKS = 32
/** Writing waits until no record has come for this long, so that it does not slow down a page that is loading. */
const QUIET_MS = 2000

/** Gives a record's fields when it is time to write them, or nothing to leave it out. */
type Describe = () => unknown[] | undefined

/**
 * Named records that outlive the process. It is only a cache: a failure to read or write costs time and nothing else.
 */
export class Store {
  readonly #folder: string
  readonly #key: string
  readonly #limit: number
  #lines = new Map<string, Buffer>()
  #unwritten = new Map<string, Describe>()
  #writing = Promise.resolve()
  #timer?: NodeJS.Timeout
  #isClosed = false

  /** Only a store with the same `key` sees the records. */
  constructor(folder: string, key: string, limit = MAX_BYTES) {
    this.#folder = folder
    this.#key = key
    this.#limit = limit
  }

  async #ownPacks(): Promise<Pack[]> {
    return (await listPacks(this.#folder)).filter(({ key }) => key === this.#key)
  }

  async load(): Promise<void> {
    this.#lines = await readPacks(await this.#ownPacks())
  }

  async clear(): Promise<void> {
    await Promise.all((await this.#ownPacks()).map(({ file }) => remove(file)))
  }

  /** A record as it was at `load`. */
  get(name: string): Buffer | undefined {
    return this.#lines.get(name)
  }

  set(name: string, describe: Describe): void {
    if (this.#isClosed) return
    this.#unwritten.set(name, describe)
    if (this.#timer) this.#timer.refresh()
    else this.#timer = setTimeout(() => this.flush(), QUIET_MS).unref()
  }

  close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    return this.flush()
  }

  flush(): Promise<void> {
    return (this.#writing = this.#writing.then(() => this.#write()).catch(() => {}))
  }

  async #write(): Promise<void> {
    const records = this.#unwritten
    if (!records.size) return
    this.#unwritten = new Map()
    await writePack(this.#folder, this.#key, linesOf(records), this.#limit)
    await this.#merge()
    let total = 0
    for (const { file, size } of await listPacks(this.#folder)) if ((total += size) > this.#limit) await remove(file)
  }

  /** Joins the packs when they are many, or when later ones may have replaced much of the first. */
  async #merge(): Promise<void> {
    const packs = await this.#ownPacks()
    const later = packs.slice(0, -1).reduce((sum, { size }) => sum + size, 0)
    if (packs.length < 3 || (packs.length <= MAX_PACKS && later < packs.at(-1)!.size)) return
    await writePack(this.#folder, this.#key, (await readPacks(packs)).values(), this.#limit)
    await Promise.all(packs.map(({ file }) => remove(file)))
  }
}

function* linesOf(records: Map<string, Describe>): Generator<Buffer> {
  for (const [name, describe] of records) {
    const fields = describe()
    if (fields) yield toLine(name, fields)
  }
}
