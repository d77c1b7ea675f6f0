export type ModuleNamespace = Record<string, any>
export type Listener = (data: any) => unknown
type AcceptCallback = (module: any) => unknown

export interface Acceptor {
  paths: string[]
  /** It gets the new module in the place of the path that was updated, and `undefined` in the others. */
  callback(modules: (ModuleNamespace | undefined)[]): unknown
}

/** What one version of a module has registered. Only `data` passes to the next version. */
export interface HotRecord {
  /** The timestamp of the last update that the code includes. */
  version: number
  data: Record<string, any>
  acceptors: Acceptor[]
  disposers: Listener[]
  pruners: Listener[]
  listeners: Map<string, Listener[]>
}

/** `import.meta.hot`. */
export interface HotContext {
  readonly data: any
  accept(dependencies?: string | readonly string[] | AcceptCallback, callback?: AcceptCallback): void
  acceptExports(names: string | readonly string[], callback?: AcceptCallback): void
  dispose(callback: Listener): void
  prune(callback: Listener): void
  /** It does nothing, and is here for code that still calls it. */
  decline(): void
  invalidate(message?: string): void
  on(event: string, listener: Listener): void
  off(event: string, listener: Listener): void
  send(event: string, data?: unknown): void
}

/** How a context reaches the server. */
interface Sender {
  send(event: string, data?: unknown): void
  invalidate(path: string, message?: string): void
}

export function createContext(client: Sender, path: string, record: HotRecord): HotContext {
  const { listeners } = record
  const acceptOne = (accepted: string, callback?: AcceptCallback): void =>
    void record.acceptors.push({ paths: [accepted], callback: ([module]) => callback?.(module) })

  return {
    data: record.data,
    accept(dependencies, callback) {
      if (dependencies === undefined || typeof dependencies === 'function') acceptOne(path, dependencies)
      else if (typeof dependencies === 'string') acceptOne(dependencies, callback)
      else record.acceptors.push({ paths: [...dependencies], callback: (modules) => callback?.(modules) })
    },
    // The server has read the names from the source, and has chosen the boundaries by them.
    acceptExports: (_names, callback) => acceptOne(path, callback),
    dispose: (callback) => void record.disposers.push(callback),
    prune: (callback) => void record.pruners.push(callback),
    decline() {},
    invalidate: (message) => client.invalidate(path, message),
    on: (event, listener) => void listeners.set(event, [...(listeners.get(event) ?? []), listener]),
    off(event, listener) {
      const others = listeners.get(event)?.filter((other) => other !== listener)
      if (others) listeners.set(event, others)
    },
    send: (event, data) => client.send(event, data),
  }
}
