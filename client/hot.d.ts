/** A module's new exports, or `undefined` if it failed to load. */
type Updated = Record<string, any> | undefined

export interface HotContext {
  /** Kept from one version of the module to the next. */
  readonly data: any
  /** Takes this module's own updates. */
  accept(callback?: (module: Updated) => void): void
  /** Takes the updates of modules that this one imports. */
  accept(dependency: string, callback?: (module: Updated) => void): void
  accept(dependencies: readonly string[], callback?: (modules: Updated[]) => void): void
  /** Takes this module's updates, for importers that use only these exports. */
  acceptExports(names: string | readonly string[], callback?: (module: Updated) => void): void
  /** Runs before this version of the module is replaced. */
  dispose(callback: (data: any) => void): void
  /** Runs when nothing imports the module any more. */
  prune(callback: (data: any) => void): void
  /** Passes an update that was accepted on to the importers. */
  invalidate(reason?: string): void
  on<Payload = any>(event: string, listener: (payload: Payload) => void): void
  off<Payload = any>(event: string, listener: (payload: Payload) => void): void
  /** Sends an event to the server's plugins. */
  send(event: string, payload?: unknown): void
}
