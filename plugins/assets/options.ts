import { PATTERN_RULE, type FilterPattern } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface AssetsOptions extends FileOptions {
  /** More files to treat as assets, beside the known image, media and font types. */
  assetsInclude?: FilterPattern
  /** Copy the files of `publicDir` into the output folder. Default: `true`. */
  copyPublicDir?: boolean
}

export const ASSETS_RULES: RulesFor<AssetsOptions> = {
  ...FILE_RULES,
  assetsInclude: PATTERN_RULE,
  copyPublicDir: 'boolean',
}

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** Further files to treat as assets. */
    assetsInclude?: string | RegExp | (string | RegExp)[]
  }
}

export const ASSETS_CONFIG: ConfigMapping<AssetsOptions> = {
  rules: { assetsInclude: PATTERN_RULE },
  options: ({ config, files, isInVite, isWorker }) => ({
    ...files,
    assetsInclude: config.rawAssetsInclude,
    // Vite copies the folder itself.
    copyPublicDir: config.build.copyPublicDir && !isWorker && !isInVite,
  }),
}
