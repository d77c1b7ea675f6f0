import { bundleLayer, type Bundle } from './bundle.ts'
import { newLayerName } from './cache.ts'
import { describeDependency } from './describe.ts'
import type { Dependency } from './layer.ts'
import type { Entry, LayerStore } from './layer-store.ts'
import type { Project } from './project.ts'

/**
 * The layer of a cold start. Its URLs are handed out before it exists, so that the page's source compiles while the
 * scan and esbuild run, and it takes more dependencies until it is written.
 */
export class FirstLayer {
  readonly name = newLayerName()
  isOpen = true
  readonly #project: Project
  readonly #store: LayerStore
  readonly #dependencies = new Map<string, Dependency>()
  /** The files that a module really imports. The others were only found by the scan. */
  readonly #needed = new Set<string>()
  /** Ends the run of esbuild that is under way. A new dependency makes its result useless. */
  #run?: AbortController

  constructor(project: Project, store: LayerStore) {
    this.#project = project
    this.#store = store
  }

  get entries(): Entry[] {
    return [...this.#dependencies.values()].map((dependency) => this.#store.entryOf(this.name, dependency))
  }

  has(file: string): boolean {
    return this.#dependencies.has(file)
  }

  add(id: string, file: string, isNeeded: boolean): Entry {
    if (isNeeded) this.#needed.add(file)
    if (!this.has(file)) {
      this.#dependencies.set(file, describeDependency(this.#project, id, file, [...this.#dependencies.values()]))
      this.#run?.abort()
    }
    return this.#store.entryOf(this.name, this.#dependencies.get(file)!)
  }

  /**
   * Bundles until no dependency has come in meanwhile, and writes the result. It may be called again after a failure.
   */
  async bundleAndCommit(signal: AbortSignal, waitForCrawl: () => Promise<unknown>): Promise<void> {
    let bundle: Bundle | undefined
    let bundled = 0
    if (!this.#dependencies.size) await waitForCrawl()
    while (!signal.aborted && bundled !== this.#dependencies.size) {
      const dependencies = [...this.#dependencies.values()]
      const run = (this.#run = new AbortController())
      try {
        bundle = await bundleLayer(this.#project, this.name, { dependencies, earlier: [] }, run.signal)
        bundled = dependencies.length
      } catch (error) {
        if (!run.signal.aborted) this.#dropUnneeded(dependencies, error as Error)
        ;[bundle, bundled] = [undefined, 0]
      }
      await waitForCrawl()
    }
    if (signal.aborted) return
    if (bundle) this.#store.commit(bundle)
    this.isOpen = false
  }

  /** A package that nothing has asked for must not take the others down. */
  #dropUnneeded(dependencies: Dependency[], error: Error): void {
    const unneeded = dependencies.filter(({ src }) => !this.#needed.has(src))
    if (!unneeded.length) throw error
    this.#project.config.logger.warnOnce(error.message)
    for (const { src } of unneeded) this.#dependencies.delete(src)
  }
}
