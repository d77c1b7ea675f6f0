// The transform cache does not store a module's final code, because other people's plugins must run at every start. It
// stores what consecutive cacheable hooks made of their input, with the conditions under which that stays valid.
import type { ExistingRawSourceMap } from 'rollup'
import type { CacheNotes } from '../../../shared/bundler/cacheable.ts'
import { serializeAnswer } from '../../../shared/bundler/observations.ts'
import { digestOf, type FileDigests } from '../../../shared/cache/digests.ts'
import type { TransformState } from '../container/module-state.ts'
import type { MapHolder } from '../container/source-maps.ts'

/** The output of some consecutive hooks, and the conditions for using it again. */
export interface CachedResult {
  /** The index of the last of the hooks. */
  last: number
  /** Absent if the hooks left the code as it was. */
  code?: string
  moduleType: string
  /** The files that the hooks read must still have these digests. */
  files: [file: string, digest: string][]
  /** What the hooks passed to `reliesOn`. Each check must still give the same answer, which is kept as JSON text. */
  answers: [hook: number, check: string, question: unknown[], answer: string][]
}

export const inputDigestOf = ({ moduleType, code }: Pick<TransformState, 'moduleType' | 'code'>): string =>
  moduleType + digestOf(code)

/** Records cacheable `transform` hooks that run on a module one after another. */
export class CachedTransforms {
  readonly first: number
  readonly #input: Pick<TransformState, 'moduleType' | 'code'>
  readonly #files = new Set<string>()
  readonly #answers: CachedResult['answers'] = []
  readonly #steps: MapHolder[] = []
  #end?: Pick<CachedResult, 'last' | 'code' | 'moduleType'>

  constructor(first: number, { moduleType, code }: TransformState) {
    this.first = first
    this.#input = { moduleType, code }
  }

  get isEmpty(): boolean {
    return !this.#end
  }

  add(hook: number, { code, moduleType }: TransformState, notes: CacheNotes, step?: MapHolder): void {
    this.#end = { last: hook, code: code === this.#input.code ? undefined : code, moduleType }
    if (step) this.#steps.push(step)
    for (const file of notes.files) this.#files.add(file)
    for (const [check, question, answer] of notes.answers)
      this.#answers.push([hook, check, question, serializeAnswer(answer)])
  }

  /** The fields of its record: the input's digest, the outcome and the maps. */
  describe(digests: FileDigests): unknown[] | undefined {
    const files = [...this.#files].map((file) => [file, digests.of(file)])
    if (files.some(([, digest]) => !digest)) return undefined
    const maps = this.#steps.map(({ map }) => this.#withoutInput(map as ExistingRawSourceMap))
    return [inputDigestOf(this.#input), { ...this.#end, files, answers: this.#answers }, maps]
  }

  /** Leaves out a copy of the input, to save space. `MapChain` puts the source back. */
  #withoutInput(map?: ExistingRawSourceMap): unknown {
    const contents = map?.sourcesContent
    return contents?.length === 1 && contents[0] === this.#input.code ? { ...map, sourcesContent: undefined } : map
  }
}
