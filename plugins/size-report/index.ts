import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { sizeReportBuild } from './build.ts'
import { SIZE_REPORT_CONFIG, SIZE_REPORT_RULES, type SizeReportOptions } from './options.ts'

/** Lists the written files with their sizes, and warns of large chunks. */
export const sizeReport: (options?: SizeReportOptions) => Plugin = defineFeature({
  name: 'size-report',
  forWorkers: false,
  rules: SIZE_REPORT_RULES,
  config: SIZE_REPORT_CONFIG,
  slot: 'last',
  build: sizeReportBuild,
  // A dev server writes no files.
  dev: () => ({ name: 'web:size-report' }),
})

/** The dev adapter alone, for a dev server. */
export const sizeReportDev: (options?: SizeReportOptions) => Plugin = defineAdapter(sizeReport)

export { sizeReport as default, type SizeReportOptions }
