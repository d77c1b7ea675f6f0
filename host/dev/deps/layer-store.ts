import { setImmediate as nextTurn } from 'node:timers/promises'
import { bundleLayer, writeBundle, type Bundle } from './bundle.ts'
import { cacheKey, newLayerName, readCache, writeCache } from './cache.ts'
import { describeDependency } from './describe.ts'
import type { Found } from './include.ts'
import { entryFile, type Dependency, type Layer } from './layer.ts'
import type { Project } from './project.ts'

/** A dependency, and the file of its bundle. */
export interface Entry {
  dependency: Dependency
  layer: string
  file: string
}

/** The layers in use, and their cache. */
export class LayerStore {
  readonly key: string
  layers: Layer[] = []
  /** By source file. */
  entries = new Map<string, Entry>()
  /** Every source file whose code is in a layer. */
  inputs = new Set<string>()
  readonly #project: Project
  readonly #waiting: Found = new Map()
  #queue: Promise<unknown> = Promise.resolve()

  constructor(project: Project) {
    this.#project = project
    this.key = cacheKey(project)
  }

  /** Takes over the cached layers, and says whether there were any. */
  restore(): boolean {
    const cached = readCache(this.#project, this.key)
    if (cached) this.#use(cached)
    return Boolean(cached)
  }

  entryOf(layer: string, dependency: Dependency): Entry {
    return { dependency, layer, file: entryFile(this.#project.folder, { name: layer }, dependency) }
  }

  /** Writes a bundle and puts it on top of `below`. */
  commit(bundle: Bundle, below = this.layers): void {
    writeBundle(this.#project, bundle)
    this.#use([...below, bundle.layer])
    try {
      writeCache(this.#project, this.key, this.layers)
    } catch (error) {
      this.#project.config.logger.warnOnce(`The dependency cache was not saved: ${(error as Error).message}`)
    }
  }

  /**
   * Adds dependencies as a new layer, together with any that arrive before the bundling starts. A browser's layer
   * exports only its entries, so the new layer may need a copy of a file inside an earlier one. Then everything is
   * bundled again, and `onReplace` is called.
   */
  async extend(found: Found, onReplace?: (ids: string[]) => void): Promise<void> {
    for (const [file, id] of found) this.#waiting.set(file, id)
    await nextTurn()
    const take = (): Found => {
      const taken = new Map([...this.#waiting, ...found])
      this.#waiting.clear()
      return taken
    }
    // The failure may be due to a dependency that someone else asked for, so try again with only these.
    await this.#add(take, onReplace).catch(() => this.#add(() => found, onReplace))
  }

  #add(take: () => Found, onReplace?: (ids: string[]) => void): Promise<void> {
    return this.#enqueue(async () => {
      const known = this.layers.flatMap(({ dependencies }) => dependencies)
      const added: Dependency[] = []
      for (const [file, id] of take()) {
        if (!this.entries.has(file)) added.push(describeDependency(this.#project, id, file, [...known, ...added]))
      }
      if (!added.length) return
      this.#project.resolver.forget()
      const bundle = await bundleLayer(this.#project, newLayerName(), { dependencies: added, earlier: this.layers })
      // A second copy of a JSON file is harmless, and not worth a reload.
      if (!bundle.layer.inputs.some((file) => this.inputs.has(file) && !file.endsWith('.json')))
        return this.commit(bundle)
      const all = [...known, ...added].filter(({ src }) => this.#project.resolve(src))
      const dependencies = all.reduce<Dependency[]>(
        (described, { id, src }) => [...described, describeDependency(this.#project, id, src, described)],
        [],
      )
      this.commit(await bundleLayer(this.#project, newLayerName(), { dependencies, earlier: [] }), [])
      onReplace?.(added.map(({ id }) => id))
    })
  }

  /** Writes a layer again whose files someone has deleted. */
  repair(name: string): Promise<void> {
    return this.#enqueue(async () => {
      const index = this.layers.findIndex((layer) => layer.name === name)
      if (index < 0) return
      const request = { dependencies: this.layers[index].dependencies, earlier: this.layers.slice(0, index) }
      writeBundle(this.#project, await bundleLayer(this.#project, name, request))
    })
  }

  /** Settles when no bundling is under way. */
  async idle(): Promise<void> {
    await this.#queue
  }

  #enqueue(task: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(task)
    this.#queue = done.catch(() => {})
    return done
  }

  #use(layers: Layer[]): void {
    this.layers = layers
    this.inputs = new Set(layers.flatMap(({ inputs }) => inputs))
    this.entries = new Map(
      layers.flatMap(({ name, dependencies }) => dependencies.map((entry) => [entry.src, this.entryOf(name, entry)])),
    )
  }
}
