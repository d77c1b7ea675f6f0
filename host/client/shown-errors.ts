import type { ErrorPayload, UnfixedError } from '../../shared/types/hot.ts'

type PageError = ErrorPayload['err']

const keyOf = ({ id, message }: PageError): string => `${id}\n${message}`

/** The errors that this page was sent and that still stand. */
export class ShownErrors {
  #errors: { err: PageError; path?: string }[] = []

  get latest(): PageError | undefined {
    return this.#errors.at(-1)?.err
  }

  add(err: PageError): void {
    this.#errors = [...this.#errors.filter((known) => keyOf(known.err) !== keyOf(err)), { err }]
  }

  /** An update ends every error but those of the modules that it left alone. */
  keep(unfixed: UnfixedError[] = []): void {
    this.#errors = this.#errors.flatMap((known) => unfixed.find(({ err }) => keyOf(err) === keyOf(known.err)) ?? [])
  }

  /** Ends the errors of modules that nothing imports any more, and says whether there were any. */
  prune(paths: string[]): boolean {
    const before = this.#errors.length
    this.#errors = this.#errors.filter(({ path }) => !path || !paths.includes(path))
    return this.#errors.length < before
  }
}
