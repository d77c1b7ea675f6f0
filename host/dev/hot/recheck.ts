import { setTimeout as delay } from 'node:timers/promises'
import { stillHolds } from '../../../shared/bundler/observations.ts'
import { atMost } from '../../../shared/utils/timing.ts'
import { CompileQueue } from '../compiler/compile-queue.ts'
import type { GraphNode } from '../graph/node.ts'

/** Lets the update for the changed file itself go first, and the other events of a `git checkout` arrive. */
const PAUSE_MS = 50
/** A plugin that never answers must not end all checking. */
const MAX_WAIT_MS = 30_000

/**
 * Asks the observations of modules again, and reports the modules that are outdated. It works in the background and
 * behind every request, so that a large graph holds up no hot update.
 */
export class Rechecker {
  readonly #waiting = new Set<GraphNode>()
  readonly #queue = new CompileQueue('speculative')
  readonly #onOutdated: (modules: GraphNode[], file: string) => void
  #file = ''
  #isRunning = false

  constructor(onOutdated: (modules: GraphNode[], file: string) => void) {
    this.#onOutdated = onOutdated
  }

  /** `file` is the one whose change gives the cause. */
  add(modules: Iterable<GraphNode>, file: string): void {
    for (const node of modules) if (node.compilation?.state.observations.length) this.#waiting.add(node)
    this.#file = file
    if (!this.#isRunning) void this.#run()
  }

  close(): void {
    this.#waiting.clear()
    this.#queue.close()
  }

  async #run(): Promise<void> {
    this.#isRunning = true
    while (this.#waiting.size) {
      await delay(PAUSE_MS, undefined, { ref: false })
      const file = this.#file
      const checks = [...this.#waiting].map((node) =>
        this.#queue.add(() => atMost(MAX_WAIT_MS, outdatedCompilation(node))),
      )
      this.#waiting.clear()
      const outdated = (await Promise.all(checks)).flatMap((found) =>
        // A module that has been invalidated meanwhile needs nothing more.
        found && found.compilation === found.node.compilation ? found.node : [],
      )
      if (outdated.length) this.#onOutdated(outdated, file)
    }
    this.#isRunning = false
  }
}

async function outdatedCompilation(
  node: GraphNode,
): Promise<{ node: GraphNode; compilation: GraphNode['compilation'] } | undefined> {
  const { compilation } = node
  // A copy, since asking through a plugin's context can add to the list.
  for (const observation of compilation?.state.observations.slice() ?? []) {
    if (!(await stillHolds(observation))) return { node, compilation }
  }
  return undefined
}
