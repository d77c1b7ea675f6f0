import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import type { EnvironmentConfig } from '../../shared/types/resolved-config.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import { loadEnv } from './load-env.ts'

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

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** Variables that must be set. */
    envRequired?: string[]
  }
}

/** What the files held at first, for each `config.env`. A worker's features are made later, when they may differ. */
const firstLoaded = new WeakMap<object, Record<string, string>>()

/** The feature reads the files again for each rebuild, so it is given only what the config has beyond them. */
function variablesBeyondFiles({ env, envDir, envPrefix, mode }: EnvironmentConfig): EnvOptions['variables'] {
  const loaded = firstLoaded.get(env) ?? loadEnv(mode, envDir, envPrefix)
  firstLoaded.set(env, loaded)
  return Object.fromEntries(Object.entries(env).filter(([name, value]) => loaded[name] !== value))
}

export const ENV_CONFIG: ConfigMapping<EnvOptions> = {
  rules: { envRequired: 'array' },
  options({ config, common, isInVite }) {
    const { base, build, command, define, envDir, envPrefix, envRequired, mode, platform } = config
    const keepProcessEnv = config.keepProcessEnv || (command === 'build' && Boolean(build.lib))
    const stated = { ...common, mode, envDir, envPrefix, envRequired, define, keepProcessEnv }
    // With a filter the feature replaces names itself. Vite would overrule what it handed to Rolldown.
    if (isInVite) return { ...stated, base, exclude: [] }
    return { ...stated, variables: variablesBeyondFiles(config), ...(platform === 'browser' && { platform }) }
  },
}
