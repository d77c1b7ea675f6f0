import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { reactBuild, type ReactOptions } from './build.ts'
import { reactDev as dev } from './dev.ts'

/** React Fast Refresh: an edited component keeps its state. */
export const react: (options?: ReactOptions) => Plugin = defineFeature({
  name: 'react',
  forWorkers: false,
  rules: { ...FEATURE_RULES, jsxImportSource: 'string', jsxRuntime: "'automatic'|'classic'" },
  build: reactBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const reactDev: (options?: ReactOptions) => Plugin = defineAdapter(react, { needsServer: true })

export { react as default, type ReactOptions }
