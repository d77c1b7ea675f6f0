import { existsSync } from 'node:fs'
import type { IncomingMessage } from 'node:http'
import { isFile, isInside, resolvePath } from '../../shared/utils/paths.ts'
import { Poller } from '../dev/poller.ts'

const MAX_MISSING_PATHS = 200

/** Tells when a file is created that a page has asked for in vain. */
export class MissingFiles {
  readonly #paths = new Set<string>()
  readonly #folders: () => string[]
  readonly #onFound: (file: string) => void
  readonly #poller = new Poller(() => this.lookAgain())

  constructor(folders: () => string[], onFound: (file: string) => void) {
    this.#folders = folders
    this.#onFound = onFound
  }

  /** `path` is a decoded URL path below the base. A page's own URL does not count, as it may be a route. */
  add(request: IncomingMessage, path: string): void {
    if (request.headers.accept?.includes('text/html')) return
    if (this.#paths.has(path) || path.endsWith('/') || this.#candidates(path).some(existsSync)) return
    if (this.#paths.add(path).size > MAX_MISSING_PATHS) this.#forget(this.#paths.values().next().value!)
    for (const file of this.#candidates(path)) this.#poller.add(file)
  }

  /** Call it when there are new folders. */
  lookAgain(): void {
    for (const path of this.#paths) {
      for (const file of this.#candidates(path)) this.#poller.add(file)
      const found = this.#candidates(path).find(isFile)
      if (!found) continue
      this.#forget(path)
      this.#onFound(found)
    }
  }

  close(): void {
    this.#poller.close()
  }

  #candidates(path: string): string[] {
    return this.#folders().flatMap((folder) =>
      [resolvePath(folder, `./${path}`)].filter((file) => isInside(folder, file)),
    )
  }

  #forget(path: string): void {
    this.#paths.delete(path)
    for (const file of this.#candidates(path)) this.#poller.delete(file)
  }
}
