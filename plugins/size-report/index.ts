import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { sizeReportBuild, type SizeReportOptions } from './build.ts'

/** A dev server writes no files. */
const dev = (): Plugin => ({ name: 'web:size-report' })

/** Lists the written files with their sizes, and warns of large chunks. */
const sizeReport: (options?: SizeReportOptions) => Plugin = defineFeature<SizeReportOptions, Plugin>({
  name: 'size-report',
  forWorkers: false,
  rules: { ...FEATURE_RULES, compressedSize: 'boolean', chunkSizeWarningLimit: 'number', logger: 'object' },
  build: sizeReportBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const sizeReportDev: (options?: SizeReportOptions) => Plugin = defineAdapter(sizeReport)

export { sizeReport as default, sizeReport, type SizeReportOptions }
