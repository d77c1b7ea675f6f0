import { FEATURE_RULES, FILTER_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { globBuild } from './build.ts'
import { globDev as dev } from './dev.ts'
import type { GlobOptions } from './transform.ts'

export type { GlobOptions }

/** Expands `import.meta.glob()`, and `import()` with variables in its path. */
export const glob: (options?: GlobOptions) => Plugin = defineFeature({
  name: 'glob',
  isPerFile: true,
  rules: { ...FEATURE_RULES, dynamicImports: ['false|object', FILTER_RULES] },
  build: globBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const globDev: (options?: GlobOptions) => Plugin = defineAdapter(glob, { needsServer: true })

export default glob
