import { checksOf, RESTORE, type CacheNotes, type Checks } from '../../../shared/bundler/cacheable.ts'
import { serializeAnswer, stillHolds, type Observation } from '../../../shared/bundler/observations.ts'
import type { FileDigests } from '../../../shared/cache/digests.ts'
import { fieldOf } from '../../../shared/cache/packs.ts'
import { Store } from '../../../shared/cache/store.ts'
import type { Container } from '../container/container.ts'
import { matchesFilter, type Hook } from '../container/hook-list.ts'
import type { TransformState } from '../container/module-state.ts'
import { CachedTransforms, inputDigestOf, type CachedResult } from './cached-transforms.ts'
import { cacheKey, mayBeCached } from './key.ts'

/**
 * Keeps an environment's compiled code from one start to the next. A record covers consecutive `transform` hooks that
 * are marked `cacheable`. Any other hook runs every time, and its output is the input of the next record.
 */
export class TransformCache {
  readonly #container: Container
  readonly #hooks: Hook[]
  readonly #checks: (Checks | undefined)[]
  readonly #mayBeCached: boolean[]
  readonly #store: Store
  readonly #digests: FileDigests

  constructor(container: Container, digests: FileDigests) {
    const { environment } = container
    this.#container = container
    this.#digests = digests
    this.#hooks = container.hooks('transform')
    this.#checks = this.#hooks.map(({ handler }) => checksOf(handler))
    this.#mayBeCached = this.#hooks.map(mayBeCached)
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
      const isCacheable = this.#mayBeCached[index]
      const notes: CacheNotes | undefined = this.#checks[index] && { answers: [], files: [], isCacheable }
      const line = isCacheable && !recording && this.#store.get(`${index} ${state.id}`)
      const last = line ? await this.#replay(line, state) : undefined
      if (last !== undefined) {
        index = last
        continue
      }
      if (isCacheable) recording ??= new CachedTransforms(index, state)
      const result = await this.#container.callTransform(hook, state, notes)
      for (const [check, question, answer] of notes?.answers ?? []) {
        if (check !== RESTORE)
          state.observations.push(this.#observation(index, check, question, serializeAnswer(answer)))
      }
      if (notes?.isCacheable && !result?.meta && !result?.syntheticNamedExports) {
        recording!.add(index, state, notes, result?.code == null ? undefined : result)
      } else {
        this.#save(state.id, recording)
        recording = undefined
      }
    }
    this.#save(state.id, recording)
  }

  #observation(hook: number, check: string, question: unknown[], answer: string): Observation {
    return { ask: () => this.#checks[hook]![check](this.#hooks[hook].context, ...question), answer }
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
    const observations: Observation[] = []
    for (const [hook, check, question, answer] of answers) {
      const observation = this.#observation(hook, check, question, answer)
      if (!(await stillHolds(observation))) return undefined
      if (check !== RESTORE) observations.push(observation)
    }
    state.observations.push(...observations)
    for (const [file] of files) {
      state.watchFiles.add(file)
      this.#container.addWatchFile(file)
    }
    Object.assign(state, { code, moduleType })
    state.maps.addLater(() => fieldOf(line, 3))
    return last
  }
}
