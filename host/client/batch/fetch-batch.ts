import type { ModuleRecord } from '../../runner/linker/record.ts'
import { LazyImportQueue } from './lazy-import-queue.ts'
import { batchPathOf, MAX_KNOWN_MODULES, RUNTIME_PATH } from './protocol.ts'
import type { Registry } from './registry.ts'

/** The server's origin and base. */
export const baseUrl: string = import.meta.url.slice(0, -RUNTIME_PATH.length)

/** Servers and proxies limit the length of a URL. */
const MAX_QUERY_LENGTH = 4000

const encode = (url: string): string => encodeURIComponent(url).replaceAll('%2F', '/')

/** Tells the server what the page has. If the list is cut short, the page gets some modules twice and ignores them. */
function haveParameters(urls: Iterable<string>): string {
  let parameters = ''
  for (const url of [...urls].slice(0, MAX_KNOWN_MODULES)) {
    if (parameters.length > MAX_QUERY_LENGTH) break
    parameters += `&have=${encode(url)}`
  }
  return parameters
}

/** Fetches batches until a module has all that it imports. */
export class BatchFetcher {
  readonly #registry: Registry
  readonly lazyImports: LazyImportQueue = new LazyImportQueue()
  /** The page's scripts. */
  readonly entries: Set<string> = new Set()
  /** Lazy imports that have arrived or are on their way, oldest first. */
  readonly #imports = new Map<string, Promise<string | null>>()
  readonly #arriving = new Set<Promise<unknown>>()

  constructor(registry: Registry) {
    this.#registry = registry
  }

  /** Returns nothing if the URL is not a module of this server. */
  async load(url: string, isUpdate: boolean): Promise<ModuleRecord | undefined> {
    const registry = this.#registry
    const earlier = [...this.#arriving]
    const instanceUrl = registry.get(url) ? url : await (isUpdate ? this.#fetch('update', url) : this.#fetchLazy(url))
    if (instanceUrl === null) return undefined
    const record = registry.get(instanceUrl) as ModuleRecord
    const isComplete = (): boolean => registry.connect(record).isComplete

    // The server has left out what earlier batches bring.
    for (const arriving of earlier) if (!isComplete()) await arriving
    // The server may be wrong about what the page has: an update adds an import, or files have changed since the load.
    if (!isComplete()) await this.#fetch('import', instanceUrl, haveParameters(registry.connect(record).linked))
    if (!isComplete()) await this.#fetch('import', instanceUrl, `&at=${Date.now()}`)
    if (!isComplete()) throw new TypeError(`Failed to fetch dynamically imported module: ${new URL(url, baseUrl)}`)
    return record
  }

  #fetchLazy(url: string): Promise<string | null> {
    let fetching = this.#imports.get(url)
    if (!fetching) {
      const have = haveParameters([...this.entries, ...[...this.#imports.keys()].reverse()])
      fetching = this.lazyImports.request(() => this.#fetch('import', url, have))
      this.#imports.set(url, fetching)
      const arriving: Promise<unknown> = fetching
        .catch(() => this.#imports.delete(url))
        .then(() => this.#arriving.delete(arriving))
      this.#arriving.add(arriving)
    }
    return fetching
  }

  /** A batch defines its modules as it runs, and exports the URL of the instance that was asked for. */
  async #fetch(kind: 'import' | 'update', url: string, parameters = ''): Promise<string | null> {
    try {
      return (await import(`${baseUrl}${batchPathOf(url)}?${kind}=${encode(url)}${parameters}`)).default
    } catch (cause) {
      if (!(cause instanceof TypeError)) throw cause
      throw new TypeError(`Failed to fetch dynamically imported module: ${new URL(url, baseUrl)}`, { cause })
    }
  }
}
