import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import type { EnvironmentConfig } from '../../shared/types/index.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface TransformCacheOptions {
  /** The names of further plugins, of the bundler or of PostCSS, whose result for a file follows from that file alone. */
  include?: string[]
  /** The names of plugins whose results are never kept. */
  exclude?: string[]
}

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** Keep the work of Babel, Vue, PostCSS, Sass, Less and the minifier from one run to the next. Default: `true`. */
    transformCache?: boolean | TransformCacheOptions
  }
}

export interface CacheOptions extends TransformCacheOptions {
  config: EnvironmentConfig
}

const NAMES: RulesFor<TransformCacheOptions> = { include: 'array', exclude: 'array' }

export const CACHE_RULES: RulesFor<CacheOptions> = { ...NAMES, config: 'object' }

export const CACHE_CONFIG: ConfigMapping<CacheOptions> = {
  rules: { transformCache: ['boolean|object', NAMES] },
  options: ({ config }) => config.transformCache !== false && { ...Object(config.transformCache), config },
}
