import type { Update } from '../../../shared/types/hot.ts'

/** Updates for modules that have not run here. The old code of such a module may be on its way. */
export class EarlyUpdates {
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
