import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { lists } from '../../shared/bundler/neighbours.ts'
import { RESOLVE_RULES } from '../../shared/resolver/options.ts'
import type { ResolvePluginOptions } from '../../shared/resolver/settings.ts'
import type { EnvironmentConfig } from '../../shared/types/resolved-config.ts'
import { knownOptions, type RulesFor } from '../../shared/utils/check-options.ts'

export const RESOLVE_PLUGIN_RULES: RulesFor<ResolvePluginOptions> = {
  ...FEATURE_RULES,
  ...RESOLVE_RULES,
  production: 'boolean',
  commonjs: 'boolean',
}

export interface ResolveBuildOptions extends ResolvePluginOptions {
  /** Set by the preset alone: `@rollup/plugin-commonjs` converts, with these options. */
  commonjsOptions?: object
}

/** These only make `@rollup/plugin-commonjs` convert more, and the feature converts all of that anyway. */
const COVERED_OPTIONS = ['include', 'extensions', 'transformMixedEsModules', 'sourceMap']

/** `build.commonjsOptions`, if they ask for what only `@rollup/plugin-commonjs` can do. */
function tunedCommonJs({ build, command, logger }: EnvironmentConfig): object | undefined {
  const options = build.commonjsOptions ?? {}
  if (command !== 'build' || Object.keys(options).every((name) => COVERED_OPTIONS.includes(name))) return undefined
  if (build.bundler !== 'rolldown') return options
  logger.warnOnce('The option "build.commonjsOptions" has no effect on Rolldown, which converts CommonJS itself.')
  return undefined
}

export const RESOLVE_CONFIG: ConfigMapping<ResolveBuildOptions> = {
  options({ config, common, listed }) {
    const hasOwnConverter = lists(listed, 'commonjs')
    const commonjsOptions = hasOwnConverter ? undefined : tunedCommonJs(config)
    return {
      ...common,
      ...knownOptions(config.resolve, RESOLVE_RULES),
      ...(config.platform === 'browser' && { platform: config.platform }),
      production: config.isProduction,
      commonjs: !hasOwnConverter && !commonjsOptions,
      commonjsOptions,
    }
  },
}
