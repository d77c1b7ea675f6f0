import type { InternalModuleFormat } from 'rollup'
import type { MinifyOptions } from './options.ts'

/** What is to be done with one chunk. */
export interface Job {
  fileName: string
  format: InternalModuleFormat
  targets: string[]
  sourcemap: boolean
  options: MinifyOptions
}

/** The result of one pass over a chunk. */
export interface Pass {
  code: string
  map?: object | string
}

/** A library keeps its whitespace, because minifiers remove `@__PURE__` comments along with it. */
export const keepsWhitespace = ({ format, options }: Pick<Job, 'format' | 'options'>): boolean =>
  Boolean(options.library) && format === 'es'

/** Whether top-level names are private to the chunk. In the other formats they are globals. */
export const ownsTopLevel = ({ format }: Pick<Job, 'format'>): boolean => format === 'es' || format === 'cjs'

export const legalCommentsOf = ({ legalComments, library }: MinifyOptions): 'none' | 'inline' | 'eof' =>
  legalComments ?? (library ? 'inline' : 'none')
