import type { ExistingRawSourceMap } from 'rollup'
import type { CacheNotes } from '../../../shared/bundler/cacheable.ts'
import type { TransformState } from '../container/module-state.ts'
import type { MapHolder } from '../container/source-maps.ts'
import { digestOf, type FileDigests } from './digests.ts'

/** What a stretch made of its input, and on what terms. */
export interface Outcome {
  /** The index of the stretch's last hook. */
  last: number
  /** Absent if the hooks left the code as it was. */
  code?: string
  moduleType: string
  files: [file: string, digest: string][]
  /** The answers are JSON text. */
  answers: [hook: number, check: string, question: unknown[], answer: string][]
}

export const spellAnswer = (answer: unknown): string => JSON.stringify(answer ?? null)

export const inputOf = ({ moduleType, code }: Pick<TransformState, 'moduleType' | 'code'>): string =>
  moduleType + digestOf(code)

/** Records cacheable `transform` hooks that run on a module one after another. */
export class Stretch {
  readonly first: number
  readonly #input: Pick<TransformState, 'moduleType' | 'code'>
  readonly #files = new Set<string>()
  readonly #answers: Outcome['answers'] = []
  readonly #steps: MapHolder[] = []
  #end?: Pick<Outcome, 'last' | 'code' | 'moduleType'>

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
      this.#answers.push([hook, check, question, spellAnswer(answer)])
  }

  /** The fields of its record: the input's digest, the outcome and the maps. */
  describe(digests: FileDigests): unknown[] | undefined {
    const files = [...this.#files].map((file) => [file, digests.of(file)])
    if (files.some(([, digest]) => !digest)) return undefined
    const maps = this.#steps.map(({ map }) => this.#withoutInput(map as ExistingRawSourceMap))
    return [inputOf(this.#input), { ...this.#end, files, answers: this.#answers }, maps]
  }

  /** Whoever joins the maps has the module's source. */
  #withoutInput(map?: ExistingRawSourceMap): unknown {
    const contents = map?.sourcesContent
    return contents?.length === 1 && contents[0] === this.#input.code ? { ...map, sourcesContent: undefined } : map
  }
}
