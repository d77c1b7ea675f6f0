import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface StreamsOptions extends FileOptions {
  /** Put the polyfill into each chunk that uses streams, for targets without top-level await. Default: `false`. */
  inline?: boolean
}

export const STREAMS_RULES: RulesFor<StreamsOptions> = { ...FILE_RULES, inline: 'boolean' }
