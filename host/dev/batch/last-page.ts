import { fieldOf } from '../../../shared/cache/packs.ts'
import { Store } from '../../../shared/cache/store.ts'
import { parsePage } from '../../../shared/html/parse.ts'
import type { DevEnvironment } from '../../../shared/types/dev-server.ts'
import { CompileQueue } from '../compiler/compile-queue.ts'
import { collect, findInstance } from './collect.ts'

/** Change it when the format of the record changes. */
const STORE_KEY = 'v1'
const RECORD = 'roots'
/** Imports that come later than this are taken to follow from a user's action, and are not remembered. */
const LOADING_MS = 10_000
const MAX_ROOTS = 100

type Root = [url: string, kind: 'entry' | 'import']

const sortedText = (roots: Root[]): string => roots.map(String).sort().join('\n')

/**
 * Remembers the scripts and lazy imports of the page that was loaded last, so the next start can compile them early.
 */
export class LastPage {
  readonly #environment: DevEnvironment
  readonly #store: Store
  readonly #roots = new Map<Root[0], Root[1]>()
  readonly #queue = new CompileQueue('speculative')
  #saved = ''
  #loadedAt = 0

  constructor(environment: DevEnvironment) {
    this.#environment = environment
    this.#store = new Store(`${environment.config.cacheDir}/last-page`, STORE_KEY)
  }

  get #isLoading(): boolean {
    return Date.now() - this.#loadedAt < LOADING_MS
  }

  /** A page's frames and workers load too, and count as part of it. */
  noteLoad(): void {
    if (!this.#isLoading) this.#roots.clear()
    this.#loadedAt = Date.now()
  }

  noteBatch(...[url, kind]: Root): void {
    if (!this.#isLoading || this.#roots.size >= MAX_ROOTS) return
    this.#roots.set(url, kind)
    this.#store.set(RECORD, () => {
      const roots = [...this.#roots]
      if (sortedText(roots) === this.#saved) return undefined
      this.#saved = sortedText(roots)
      return [roots]
    })
  }

  /** A module that fails is reported only if a page asks for it. */
  async compileAhead(): Promise<void> {
    const { dev, optimizeDeps } = this.#environment.config
    if (!dev.preTransformRequests || optimizeDeps.force) return
    await this.#store.load()
    const line = this.#store.get(RECORD)
    if (!line) return
    const roots = fieldOf<Root[]>(line, 1)
    this.#saved ||= sortedText(roots)
    // Load the HTML parser first. That takes many turns of the event loop, and compiling would slow each of them.
    await parsePage('')
    for (const root of roots) await this.#compile(root).catch(() => {})
  }

  async #compile([url, kind]: Root): Promise<void> {
    const [environment, queue] = [this.#environment, this.#queue]
    // Nothing imports it any more.
    if (kind === 'import' && !environment.moduleGraph.urlToModuleMap.has(url)) return
    const root = await queue.add(() => findInstance(environment, url, url))
    if (root) await collect(environment, root, { queue })
  }

  close(): Promise<void> {
    this.#queue.close()
    return this.#store.close()
  }
}
