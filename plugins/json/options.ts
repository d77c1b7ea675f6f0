import type { FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { knownOptions, type RulesFor } from '../../shared/utils/check-options.ts'

/** How JSON files become modules. */
export interface JsonOptions {
  /** Export each top-level key by name. Default: `true`. */
  namedExports?: boolean
  /** Write values as `JSON.parse('…')`, which browsers read faster. `'auto'` does so from 10 kB. Default: `'auto'`. */
  stringify?: boolean | 'auto'
}

export const JSON_RULES: RulesFor<JsonOptions> = { namedExports: 'boolean', stringify: "boolean|'auto'" }

export interface JsonPluginOptions extends FeatureOptions, JsonOptions {}

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** How JSON files become modules. */
    json?: JsonOptions
  }
}

declare module '../../shared/types/resolved-config.ts' {
  interface ResolvedConfig {
    json: Required<JsonOptions>
  }
}

export const JSON_CONFIG: ConfigMapping<JsonPluginOptions> = {
  rules: { json: JSON_RULES },
  defaults: { json: { namedExports: true, stringify: 'auto' } },
  options: ({ common, config }) => ({ ...common, ...knownOptions(config.json, JSON_RULES) }),
}
