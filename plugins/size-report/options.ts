import { FEATURE_RULES, type FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import type { Logger } from '../../shared/types/logger.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface SizeReportOptions extends FeatureOptions {
  /** Show gzipped sizes too. Default: `true`. */
  compressedSize?: boolean
  /** Warn about chunks above this size in kB. Default: 500, and no limit for servers. */
  chunkSizeWarningLimit?: number
  /** Where the report goes. Default: the bundler's log. */
  logger?: Pick<Logger, 'info' | 'warn'>
}

export const SIZE_REPORT_RULES: RulesFor<SizeReportOptions> = {
  ...FEATURE_RULES,
  compressedSize: 'boolean',
  chunkSizeWarningLimit: 'number',
  logger: 'object',
}

export const SIZE_REPORT_CONFIG: ConfigMapping<SizeReportOptions> = {
  options({ config, common }) {
    const { build, logger, logLevel = 'info' } = config
    if (logLevel === 'silent') return false
    const isForBrowsers = config.consumer === 'client'
    return {
      ...common,
      compressedSize: build.reportCompressedSize && isForBrowsers && logLevel === 'info',
      chunkSizeWarningLimit: isForBrowsers && build.minify && !build.lib ? build.chunkSizeWarningLimit : Infinity,
      logger,
    }
  },
}
