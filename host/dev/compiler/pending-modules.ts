/** How long nothing must compile to count as idle. A browser asks for a module's imports a moment after it gets it. */
const QUIET_MS = 20

/** Tracks the modules that are being compiled, for `waitForRequestsIdle`. */
export class PendingModules {
  readonly #running = new Set<{ id: string }>()
  readonly #waiting: (() => void)[] = []
  #timer: NodeJS.Timeout | undefined

  /** Returns the function to call when the module is done. */
  begin(id: string): () => void {
    const task = { id }
    this.#running.add(task)
    clearTimeout(this.#timer)
    return () => {
      this.#running.delete(task)
      this.#check()
    }
  }

  /** `ignoredId` is the module whose hook is calling. Waiting for it would never end. */
  idle(ignoredId?: string): Promise<void> {
    for (const task of this.#running) if (task.id === ignoredId) this.#running.delete(task)
    return new Promise((resolve) => {
      this.#waiting.push(resolve)
      this.#check()
    })
  }

  #check(): void {
    if (this.#running.size || !this.#waiting.length) return
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.release(), QUIET_MS)
  }

  release(): void {
    clearTimeout(this.#timer)
    for (const resolve of this.#waiting.splice(0)) resolve()
  }
}
