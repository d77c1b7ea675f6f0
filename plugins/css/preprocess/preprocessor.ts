import type { Job } from '../compile/job.ts'
import type { StyleMap } from '../compile/maps.ts'

/** What a preprocessor is given. */
export interface Input {
  source: string
  file: string
  isIndented: boolean
  /** The user's options, without `additionalData`. */
  options: Record<string, any>
  job: Job
  /** Finds an import that the preprocessor's own rules may not: an alias, a root path or a package. */
  find(specifier: string, importer: string): string | undefined
}

export interface Output {
  css: string
  map: StyleMap
  /** The other files that were read. */
  loaded: string[]
}

export type Preprocessor = (input: Input) => Promise<Output>

/** A preprocessor's complaint about the source. Lines count from 1 and columns from 0. */
export class SourceError extends Error {
  readonly place: { file: string; line?: number; column?: number }

  constructor(message: string, place: SourceError['place']) {
    super(message)
    this.place = place
  }
}
