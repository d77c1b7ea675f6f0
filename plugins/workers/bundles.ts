import { statSync } from 'node:fs'
import type { RollupLog } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { problem } from '../../shared/utils/errors.ts'
import { toPosix } from '../../shared/utils/paths.ts'
import type { WorkerEntry } from './entry.ts'
import type { WorkersOptions } from './options.ts'
import { planWorker, type WorkerPlan } from './plan.ts'
import { assertWorkerInlinable, subBuild, type SubBuildResult, type SubBuildSetup } from './sub-build.ts'

export interface WorkerBundle extends SubBuildResult {
  plan: WorkerPlan
  /** The workers that it starts. */
  starts: WorkerPlan[]
  /** The files that it was made from. */
  files: Set<string>
  warnings: RollupLog[]
  startedAt: number
}

/** The workers of one build, each bundled once. */
export class WorkerBundles {
  readonly #options: WorkersOptions
  readonly #setup: SubBuildSetup
  readonly #earlier?: BundleCache
  readonly finished: WorkerBundle[] = []
  readonly #bundles = new Map<string, Promise<WorkerBundle>>()
  /** By token, the inline workers whose code each worker waits for. */
  readonly #embeds = new Map<string, Set<string>>()

  constructor(options: WorkersOptions, setup: SubBuildSetup, earlier?: BundleCache) {
    this.#earlier = earlier
    this.#options = options
    this.#setup = setup
  }

  plan(entry: WorkerEntry): WorkerPlan {
    return planWorker(entry, this.#options, this.#setup.settings)
  }

  /** The plan to write. Without a hash, a file's module and classic bundles have one name, and the classic runs as both. */
  finalPlan(entry: WorkerEntry): WorkerPlan {
    const [plan, classic] = [this.plan(entry), this.plan({ ...entry, isModule: false })]
    return !entry.isInline && classic.fileName === plan.fileName && this.#bundles.has(classic.token) ? classic : plan
  }

  /** The bundle of a worker, and then those of all that it starts, however indirectly. */
  async reachableFrom(plan: WorkerPlan): Promise<WorkerBundle[]> {
    const plans = new Map([[plan.token, plan]])
    const bundles: WorkerBundle[] = []
    for (const each of plans.values()) {
      const bundle = await this.#get(each)
      bundles.push(bundle)
      for (const started of bundle.starts) if (!plans.has(started.token)) plans.set(started.token, started)
    }
    return bundles
  }

  #get(plan: WorkerPlan): Promise<WorkerBundle> {
    if (!this.#bundles.has(plan.token)) this.#bundles.set(plan.token, this.#reuseOrBundle(plan))
    return this.#bundles.get(plan.token)!
  }

  async #reuseOrBundle(plan: WorkerPlan): Promise<WorkerBundle> {
    const reused = this.#earlier?.find(plan.token)
    for (const file of reused?.files ?? []) this.#setup.watch(file)
    for (const warning of reused?.warnings ?? []) this.#setup.warn({ ...warning })
    const bundle = reused ?? (await this.#bundle(plan))
    this.finished.push(bundle)
    return bundle
  }

  async #bundle(plan: WorkerPlan): Promise<WorkerBundle> {
    const starts: WorkerPlan[] = []
    const parent = {
      starts: (entry: WorkerEntry): WorkerPlan => starts[starts.push(this.plan(entry)) - 1],
      codeOf: async (inner: WorkerPlan): Promise<string> => {
        this.#noteEmbedding(plan, inner)
        return (await this.#get(inner)).chunks[0].code
      },
    }
    const inputs = { files: new Set<string>(), warnings: [] as RollupLog[], startedAt: Date.now() }
    const result = await subBuild(plan, parent, {
      ...this.#setup,
      watch: (file) => {
        inputs.files.add(toPosix(file))
        this.#setup.watch(file)
      },
      warn: (log) => {
        // A copy, because the main build adds to a warning's text.
        inputs.warnings.push({ ...log, message: log.message })
        this.#setup.warn(log)
      },
    })
    if (plan.entry.isInline) assertWorkerInlinable(plan.entry.id, Buffer.byteLength(result.chunks[0].code))
    return { ...result, ...inputs, plan, starts }
  }

  #noteEmbedding(outer: WorkerPlan, inner: WorkerPlan): void {
    this.#embeds.set(outer.token, (this.#embeds.get(outer.token) ?? new Set<string>()).add(inner.token))
    const inside = new Set([inner.token])
    for (const token of inside) for (const next of this.#embeds.get(token) ?? []) inside.add(next)
    if (!inside.has(outer.token)) return
    throw problem({
      code: 'WORKER_INLINE_CYCLE',
      file: inner.entry.id,
      cause: 'This inline worker would have to contain itself, because it starts itself or a worker that starts it.',
      remedy: 'Remove &inline from one of the imports in the cycle.',
    })
  }
}

/** The workers of one build in watch mode, for the next one to take those that no change has touched. */
export class BundleCache {
  readonly #bundles: Map<string, WorkerBundle>
  /** The modules of the main build and the workers. A change to one of these affects only the bundles that read it. */
  readonly #sources: Set<string>

  constructor(bundles: WorkerBundle[] = [], mainModuleIds: Iterable<string> = []) {
    this.#bundles = new Map(bundles.map((bundle) => [bundle.plan.token, bundle]))
    const mainFiles = [...mainModuleIds].map((id) => toPosix(pathOf(id)))
    this.#sources = new Set([...mainFiles, ...bundles.flatMap(({ files }) => [...files])])
  }

  noteChange(path: string, event: string): void {
    const file = toPosix(path)
    // A config file, or a file that comes or goes, can change what any import gives.
    if (event !== 'update' || !this.#sources.has(file)) this.#bundles.clear()
    for (const [token, { files }] of this.#bundles) if (files.has(file)) this.#bundles.delete(token)
  }

  find(token: string): WorkerBundle | undefined {
    const bundle = this.#bundles.get(token)
    if (!bundle || bundle.listsFiles) return undefined
    // The watcher misses a save that comes before it has learnt of the file.
    const isNewer = (file: string): boolean =>
      (statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0) >= bundle.startedAt
    const embedded = bundle.starts.filter(({ entry }) => entry.isInline)
    return ![...bundle.files].some(isNewer) && embedded.every((plan) => this.find(plan.token)) ? bundle : undefined
  }
}
