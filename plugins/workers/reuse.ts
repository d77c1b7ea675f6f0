import { statSync } from 'node:fs'
import { pathOf } from '../../shared/bundler/ids.ts'
import { toPosix } from '../../shared/utils/paths.ts'
import type { WorkerBundle } from './bundles.ts'

/** The workers of one build in watch mode, for the next one to take those that no change has touched. */
export class EarlierBundles {
  readonly #bundles: Map<string, WorkerBundle>
  /** The files of which it is known where they end up. */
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
