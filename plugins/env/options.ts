import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface EnvOptions extends FeatureOptions {
  /** Chooses the files `.env.MODE` and `.env.MODE.local`. Default: `'production'`, and `'development'` in dev. */
  mode?: string
  /** The folder of the `.env` files, or `false` to read none. Default: the root. */
  envDir?: string | false
  /** The prefixes of the variables that code may read. Default: `'VITE_'`. */
  envPrefix?: string | string[]
  /** Variables that must be set and not empty. */
  envRequired?: string[]
  /** Further values of `import.meta.env`. They win over those of the files. */
  variables?: Record<string, unknown>
  /** The value of `import.meta.env.BASE_URL`. Default: `'/'`. */
  base?: string
  /** Global names and the code that replaces them. A value that is no string is written as JSON. */
  define?: Record<string, unknown>
  /** Leave `process.env` as it is. Default: on for servers. */
  keepProcessEnv?: boolean
}

export const ENV_RULES: RulesFor<EnvOptions> = {
  ...FEATURE_RULES,
  mode: 'string',
  envDir: 'string|false',
  envPrefix: 'string|array',
  envRequired: 'array',
  variables: 'object',
  base: 'string',
  define: 'object',
  keepProcessEnv: 'boolean',
}
