import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { ModulePreloadOptions } from '../../shared/types/build-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface PreloadOptions extends FileOptions, Pick<ModulePreloadOptions, 'resolveDependencies'> {
  /** `false` fetches no chunk ahead. Lazy imports still wait for stylesheets and report failures. Default: `true`. */
  modulePreload?: boolean
}

export const PRELOAD_RULES: RulesFor<PreloadOptions> = {
  ...FILE_RULES,
  modulePreload: 'boolean',
  resolveDependencies: 'function',
}

export const PRELOAD_CONFIG: ConfigMapping<PreloadOptions> = {
  options: ({ config: { build }, files }) => ({
    ...files,
    library: Boolean(build.lib),
    modulePreload: Boolean(build.modulePreload),
    resolveDependencies: (build.modulePreload || {}).resolveDependencies,
  }),
}
