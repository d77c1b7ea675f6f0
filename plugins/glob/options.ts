import { FEATURE_RULES, FILTER_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { knownOptions, type RulesFor } from '../../shared/utils/check-options.ts'

export interface GlobOptions extends FeatureOptions {
  /** The files in which `import()` with variables is expanded, or `false` for none. Default: all outside node_modules. */
  dynamicImports?: false | Pick<FeatureOptions, 'include' | 'exclude'>
}

export const GLOB_RULES: RulesFor<GlobOptions> = { ...FEATURE_RULES, dynamicImports: ['false|object', FILTER_RULES] }

export const GLOB_CONFIG: ConfigMapping<GlobOptions> = {
  options: ({ common, config }) => ({
    ...common,
    dynamicImports: knownOptions(config.build.dynamicImportVarsOptions, FILTER_RULES),
  }),
}
