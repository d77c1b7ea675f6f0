import type { Plugin } from '../../../shared/types/plugin.ts'
import type { CssOutputOptions } from './options.ts'

export { CSS_OUTPUT_RULES, type CssOutputOptions } from './options.ts'

/** Writes the stylesheets that compiling left in module `meta`. */
export function cssOutput(_options: CssOutputOptions): Plugin {
  return { name: 'web:css-output' }
}
