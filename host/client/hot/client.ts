import type { HotPayload, Update } from '../../../shared/types/hot.ts'
import { atMost } from '../../../shared/utils/timing.ts'
import { createContext, type HotContext, type HotRecord, type Listener, type ModuleNamespace } from './context.ts'

export interface HotClientOptions {
  transport: { send(payload: HotPayload): unknown }
  logger: { debug(message: string): void; error(problem: unknown): void }
  /** Runs the new version of `update.acceptedPath`. */
  importUpdatedModule(update: Update): Promise<ModuleNamespace>
  /** Starts over, when an update cannot be applied. */
  reload?(): unknown
  /** Applies a `css-update`, where there are stylesheets. */
  updateStylesheet?(update: Update): Promise<void>
}

/** How long a message waits for the one before it, whose module or callback may await something that never comes. */
const MAX_WAIT_MS = 1000

/** Keeps updates for modules that have not run yet, since their old code may still be on its way to the page. */
class EarlyUpdates {
  readonly #byPath = new Map<string, Update[]>()

  add(update: Update): void {
    const others = this.#byPath.get(update.path)?.filter(({ acceptedPath }) => acceptedPath !== update.acceptedPath)
    this.#byPath.set(update.path, [...(others ?? []), update])
  }

  /** Forgets a module's updates, and gives those that are newer than its code. */
  take(path: string, version: number): Update[] {
    const updates = this.#byPath.get(path) ?? []
    this.#byPath.delete(path)
    return updates.filter(({ timestamp }) => timestamp > version)
  }
}

/** Applies hot updates. It knows no platform: pages and module runners both use it. */
export class HotClient {
  readonly #options: HotClientOptions
  readonly #records = new Map<string, HotRecord>()
  readonly #early = new EarlyUpdates()
  /** By module, the update that began last. */
  readonly #latest = new Map<string, Update>()
  #queue: Promise<void> = Promise.resolve()
  #firstInvalidatedBy: string | undefined

  constructor(options: HotClientOptions) {
    this.#options = options
  }

  /**
   * Makes `import.meta.hot` each time a module executes, and drops what its last version registered. `version` is the
   * timestamp of the last update that the code includes; without it the code is taken to be current.
   */
  createContext(path: string, version = Infinity): HotContext {
    const updates = this.#early.take(path, version)
    if (updates.length) void this.handle({ type: 'update', updates })
    const data = this.#records.get(path)?.data ?? {}
    const record: HotRecord = { version, data, acceptors: [], disposers: [], pruners: [], listeners: new Map() }
    this.#records.set(path, record)
    return createContext(this, path, record)
  }

  /** Whether a module that uses `import.meta.hot` has run here. */
  has(path: string): boolean {
    return this.#records.has(path)
  }

  /** Forgets every module, before all of them run again. */
  clear(): void {
    this.#records.clear()
  }

  /** Handles a message after those before it. For `full-reload` and `error` it only tells the listeners. */
  handle(payload: HotPayload): Promise<void> {
    const turn = this.#queue
    const handled = turn.then(() => this.#dispatch(payload)).catch(this.#options.logger.error)
    this.#queue = turn.then(() => atMost(MAX_WAIT_MS, handled))
    return this.#queue
  }

  async notify(event: string, data: unknown): Promise<void> {
    const listeners: Listener[] = []
    for (const record of this.#records.values())
      if (record.listeners.size) listeners.push(...(record.listeners.get(event) ?? []))
    await this.#callAll(listeners, data)
  }

  send(event: string, data?: unknown): void {
    Promise.resolve(this.#options.transport.send({ type: 'custom', event, data })).catch(this.#options.logger.error)
  }

  /** Passes an update that a module cannot take on to its importers. */
  invalidate(path: string, message?: string): void {
    const data = { path, message, firstInvalidatedBy: this.#firstInvalidatedBy ?? path }
    void this.notify('vite:invalidate', data)
    this.send('vite:invalidate', data)
    this.#options.logger.debug(`invalidate ${path}${message ? `: ${message}` : ''}`)
  }

  async #dispatch(payload: HotPayload): Promise<void> {
    switch (payload.type) {
      case 'update':
        await this.notify('vite:beforeUpdate', payload)
        await this.#update(payload.updates)
        return this.notify('vite:afterUpdate', payload)
      case 'prune':
        await this.notify('vite:beforePrune', payload)
        return void (await Promise.all(payload.paths.map((path) => this.#prune(path))))
      case 'full-reload':
        return this.notify('vite:beforeFullReload', payload)
      case 'error':
        return this.notify('vite:error', payload)
      case 'custom':
        if (payload.event === 'web:earlier-updates')
          return this.#update(payload.data.filter((each: Update) => this.#lacks(each)))
        return this.notify(payload.event, payload.data)
    }
  }

  #lacks({ acceptedPath, timestamp }: Update): boolean {
    return (this.#records.get(acceptedPath)?.version ?? 0) < timestamp
  }

  async #update(updates: Update[]): Promise<void> {
    const stylesheets = updates.filter(({ type }) => type === 'css-update').map(this.#options.updateStylesheet ?? noop)
    for (const update of updates) if (update.type === 'js-update' && !this.has(update.path)) this.#early.add(update)
    // Read before any module runs again, which replaces its record.
    const jobs = updates
      .filter(({ type, path }) => type === 'js-update' && this.has(path))
      .map((update) => ({
        update,
        acceptors: this.#records.get(update.path)!.acceptors.filter(({ paths }) => paths.includes(update.acceptedPath)),
      }))
    // The source has a call of `accept`, but it was never reached.
    if (jobs.some(({ acceptors }) => !acceptors.length)) return void (await this.#options.reload?.())

    const byModule = new Map(jobs.map(({ update }) => [update.acceptedPath, update]))
    for (const [path, update] of byModule) this.#latest.set(path, update)
    const before = new Map([...byModule.keys()].map((path) => [path, this.#records.get(path)]))
    await Promise.all([...before.values()].map((record) => this.#dispose(record)))
    const modules = new Map(
      await Promise.all(
        [...byModule].map(async ([path, update]) => [path, await this.#import(update, before.get(path))] as const),
      ),
    )
    for (const { update, acceptors } of jobs) {
      const { path, acceptedPath, firstInvalidatedBy } = update
      // A slow update must not undo the one that has overtaken it.
      if (this.#latest.get(acceptedPath) !== byModule.get(acceptedPath)) continue
      const module = modules.get(acceptedPath)
      this.#firstInvalidatedBy = firstInvalidatedBy
      for (const { paths, callback } of acceptors) {
        void this.#callAll(
          [callback],
          paths.map((accepted) => (accepted === acceptedPath ? module : undefined)),
        )
      }
      this.#firstInvalidatedBy = undefined
      if (module)
        this.#options.logger.debug(`hot updated: ${acceptedPath}${path === acceptedPath ? '' : ` via ${path}`}`)
    }
    await Promise.all(stylesheets)
  }

  async #import(update: Update, before: HotRecord | undefined): Promise<ModuleNamespace | undefined> {
    const { importUpdatedModule, logger, reload } = this.#options
    try {
      return await importUpdatedModule(update)
    } catch (error) {
      logger.error(error)
      logger.error(
        `Could not update ${update.acceptedPath}. It may have an error, or import something that is missing.`,
      )
      // If the new version threw before it called `accept`, keep the old callbacks, so that it can take the fix.
      const record = this.#records.get(update.acceptedPath)
      if (before && record && !record.acceptors.length) record.acceptors = before.acceptors
      // A cycle that is entered at another module runs in another order, which only a fresh start puts right.
      if (update.isWithinCircularImport) await reload?.()
      return undefined
    }
  }

  async #dispose(record: HotRecord | undefined): Promise<void> {
    if (record) await this.#callAll(record.disposers.splice(0), record.data)
  }

  async #prune(path: string): Promise<void> {
    const record = this.#records.get(path)
    if (!record) return
    this.#records.delete(path)
    await this.#dispose(record)
    await this.#callAll(record.pruners, record.data)
  }

  /** One callback that fails does not stop the others. */
  async #callAll(callbacks: Listener[], data: unknown): Promise<void> {
    await Promise.all(callbacks.map((callback) => (async () => callback(data))().catch(this.#options.logger.error)))
  }
}

async function noop(): Promise<void> {}
