import type { RulesFor } from '../utils/check-options.ts'

/** How JSON files become modules. */
export interface JsonOptions {
  /** Export each top-level key by name. Default: `true`. */
  namedExports?: boolean
  /** Write values as `JSON.parse('…')`, which browsers read faster. `'auto'` does so from 10 kB. Default: `'auto'`. */
  stringify?: boolean | 'auto'
}

export const JSON_RULES: RulesFor<JsonOptions> = { namedExports: 'boolean', stringify: "boolean|'auto'" }
