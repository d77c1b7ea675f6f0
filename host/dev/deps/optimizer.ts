import { setTimeout as delay } from 'node:timers/promises'
import { isFile } from '../../../shared/utils/paths.ts'
import { FirstLayer } from './first-layer.ts'
import { resolveIncludes, type Found } from './include.ts'
import { LayerStore, type Entry } from './layer-store.ts'
import type { Project } from './project.ts'
import { scanProject } from './scan.ts'

/** How long a page that needs its dependencies waits for the scan. What the scan finds later gets a second layer. */
const SCAN_TIMEOUT_MS = 500

/**
 * Limits the wait for `crawlEnd`. If a transform loads a dependency, that module and the bundle wait for each other.
 */
const CRAWL_TIMEOUT_MS = 2000

export interface OptimizerHost {
  /** Settles when the modules that were asked for, and their static imports, are compiled. */
  crawlEnd(): Promise<void>
  /** Called when these late dependencies made everything be bundled again, under new URLs. */
  onReplace(ids: string[]): void
}

/** Decides when to bundle which dependencies. The constructor restores the cache, or else starts the scan. */
export class Optimizer {
  readonly store: LayerStore
  readonly #project: Project
  readonly #server?: OptimizerHost
  readonly #stop = new AbortController()
  #first?: FirstLayer
  #bundling?: Promise<void>
  #background?: Promise<void>
  #startScanTimeout?: () => void

  constructor(project: Project, force: boolean | undefined, server?: OptimizerHost) {
    this.#project = project
    this.#server = server
    this.store = new LayerStore(project)
    if (force || !this.store.restore()) this.#startCold()
  }

  get entries(): Entry[] {
    return this.#first?.isOpen ? this.#first.entries : [...this.store.entries.values()]
  }

  /** Whether a source file's code is, or is about to be, in a bundle. */
  holds(file: string): boolean {
    return (
      this.store.entries.has(file) ||
      this.store.inputs.has(file) ||
      Boolean(this.#first?.isOpen && this.#first.has(file))
    )
  }

  /** Waits until the first layer is bundled, which shows the files that it holds besides its entries. */
  async waitForInputs(): Promise<void> {
    await this.#bundling?.catch(() => {})
  }

  /** The bundle for a source file. It waits only if the first layer is already written and lacks the file. */
  async entryFor(id: string, file: string): Promise<Entry> {
    if (this.#first?.isOpen) return this.#first.add(id, file, true)
    if (!this.store.entries.has(file)) await this.store.extend(new Map([[file, id]]), this.#server?.onReplace)
    return this.store.entries.get(file)!
  }

  /** Waits until a file of a layer is on the disk, if it ever will be. */
  async waitForFile(file: string): Promise<void> {
    this.#startScanTimeout?.()
    if (this.#first?.isOpen) await (this.#bundling ?? this.#bundleFirstLayer())
    if (!isFile(file)) await this.store.repair(file.split('/').at(-2)!)
  }

  /** Waits for the scan and all that it leads to. */
  async finish(): Promise<void> {
    await this.#background
    if (this.#first?.isOpen) await this.#bundleFirstLayer()
  }

  async close(): Promise<void> {
    this.#stop.abort()
    await Promise.allSettled([this.#background, this.#bundling])
    await this.store.idle()
  }

  #bundleFirstLayer(after?: Promise<unknown>): Promise<void> {
    const { holdUntilCrawlEnd, noDiscovery } = this.#project.options
    const server = holdUntilCrawlEnd && !noDiscovery ? this.#server : undefined
    const waitForCrawl = async (): Promise<unknown> =>
      server && Promise.race([server.crawlEnd(), delay(CRAWL_TIMEOUT_MS, 0, { ref: false })])
    const bundling = Promise.resolve(after).then(() => this.#first!.bundleAndCommit(this.#stop.signal, waitForCrawl))
    return (this.#bundling = bundling.finally(() => (this.#bundling = undefined)))
  }

  #startCold(): void {
    const project = this.#project
    const first = (this.#first = new FirstLayer(project, this.store))
    for (const [file, id] of resolveIncludes(project)) first.add(id, file, true)

    const late: Found = new Map()
    const report = (id: string, file: string): unknown =>
      first.isOpen ? first.add(id, file, false) : late.set(file, id)
    const scan = project.options.noDiscovery ? Promise.resolve() : scanProject(project, report, this.#stop.signal)
    const scanTimeout = new Promise<void>((done) => (this.#startScanTimeout = done)).then(() =>
      delay(SCAN_TIMEOUT_MS, 0, { ref: false }),
    )
    const bundling = this.#bundleFirstLayer(Promise.race([scan, scanTimeout]))
    this.#background = Promise.all([scan, bundling])
      .then(() => (this.#stop.signal.aborted ? undefined : this.store.extend(late, this.#server?.onReplace)))
      // Whoever imports the dependency tries again, and gets the error.
      .catch(() => {})
  }
}
