import type { CacheNotes, Checks } from '../../../shared/bundler/cacheable.ts'
import type { Container } from '../container/container.ts'
import { matchesFilter, type Hook } from '../container/hook-list.ts'
import type { TransformState } from '../container/module-state.ts'
import {
  CachedTransforms,
  inputDigestOf,
  serializeAnswer,
  type CachedResult,
  type FileDigests,
} from './cached-transforms.ts'
import { cacheKey, checksFor } from './key.ts'
import { fieldOf } from './packs.ts'
import { Store } from './store.ts'

/**
 * Keeps an environment's compiled code from one start to the next. A record covers consecutive `transform` hooks that
 * are marked `cacheable`. Any other hook runs every time, and its output is the input of the next record.
 */
export class TransformCache {
  readonly #container: Container
  readonly #hooks: Hook[]
  readonly #checks: (Checks | undefined)[]
  readonly #store: Store
  readonly #digests: FileDigests

  constructor(container: Container, digests: FileDigests) {
    const { environment } = container
    this.#container = container
    this.#digests = digests
    this.#hooks = container.hooks('transform')
    this.#checks = this.#hooks.map(checksFor)
    this.#store = new Store(`${environment.config.cacheDir}/transforms`, cacheKey(environment, this.#hooks))
  }

  open(): Promise<void> {
    return this.#container.environment.config.optimizeDeps.force ? this.#store.clear() : this.#store.load()
  }

  close(): Promise<void> {
    return this.#store.close()
  }

  /** Memoises a pure function across starts. `digest` identifies its input, and each `name` keeps one JSON value. */
  remember<Value>(name: string, digest: string, compute: () => Value): Value {
    const line = this.#store.get(name)
    if (line && fieldOf(line, 1) === digest) return fieldOf(line, 2)
    const value = compute()
    this.#store.set(name, () => [digest, value])
    return value
  }

  /** Takes a module through the `transform` hooks. The result is left in `state`. */
  async transform(state: TransformState): Promise<void> {
    let recording: CachedTransforms | undefined
    for (let index = 0; index < this.#hooks.length; index++) {
      const hook = this.#hooks[index]
      if (!matchesFilter(hook, state)) continue
      const notes: CacheNotes | undefined = this.#checks[index] && { answers: [], files: [], isCacheable: true }
      const line = notes && !recording && this.#store.get(`${index} ${state.id}`)
      const last = line ? await this.#replay(line, state) : undefined
      if (last !== undefined) {
        index = last
        continue
      }
      if (notes) recording ??= new CachedTransforms(index, state)
      const result = await this.#container.callTransform(hook, state, notes)
      if (notes?.isCacheable && !result?.meta && !result?.syntheticNamedExports) {
        recording!.add(index, state, notes, result?.code == null ? undefined : result)
      } else {
        this.#save(state.id, recording)
        recording = undefined
      }
    }
    this.#save(state.id, recording)
  }

  #save(id: string, recording?: CachedTransforms): void {
    if (recording && !recording.isEmpty)
      this.#store.set(`${recording.first} ${id}`, () => recording.describe(this.#digests))
  }

  /** Applies a record if its conditions still hold, and returns the index of the last hook that it replaces. */
  async #replay(line: Buffer, state: TransformState): Promise<number | undefined> {
    if (fieldOf(line, 1) !== inputDigestOf(state)) return undefined
    const { last, code = state.code, moduleType, files, answers } = fieldOf<CachedResult>(line, 2)
    if (files.some(([file, digest]) => this.#digests.of(file) !== digest)) return undefined
    try {
      for (const [hook, check, question, answer] of answers) {
        const now = await this.#checks[hook]![check](this.#hooks[hook].context, ...question)
        if (serializeAnswer(now) !== answer) return undefined
      }
    } catch {
      // The hook will run, meet the same error, and report it with its position.
      return undefined
    }
    for (const [file] of files) {
      state.watchFiles.add(file)
      this.#container.addWatchFile(file)
    }
    Object.assign(state, { code, moduleType })
    state.maps.addLater(() => fieldOf(line, 3))
    return last
  }
}
