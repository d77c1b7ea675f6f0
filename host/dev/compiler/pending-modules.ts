/** A browser asks for a module's imports a moment after it gets the module, so one quiet instant proves nothing. */
const QUIET_MS = 20

/** Knows which modules are being compiled, and when none is. */
export class PendingModules {
  readonly #running = new Set<{ id: string }>()
  readonly #waiting: (() => void)[] = []
  #timer: NodeJS.Timeout | undefined

  /** It gives the function to call at the end. */
  begin(id: string): () => void {
    const task = { id }
    this.#running.add(task)
    clearTimeout(this.#timer)
    return () => {
      this.#running.delete(task)
      this.#check()
    }
  }

  /** A module whose own hook is waiting here must not be waited for. */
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
