import type { NormalizedOutputOptions } from 'rollup'

/** Tells the outputs of a config apart, and is the same in each rebuild. Rolldown starts a build for each output. */
export const outputKey = ({ dir, file, format, entryFileNames }: NormalizedOutputOptions): string =>
  [dir ?? file, format, entryFileNames].join('\n')
