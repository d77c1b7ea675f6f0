import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { globBuild } from './build.ts'
import { globDev as dev } from './dev.ts'
import { GLOB_CONFIG, GLOB_RULES, type GlobOptions } from './options.ts'

export type { GlobOptions }

/** Expands `import.meta.glob()`, and `import()` with variables in its path. */
export const glob: (options?: GlobOptions) => Plugin = defineFeature({
  name: 'glob',
  isPerFile: true,
  rules: GLOB_RULES,
  config: GLOB_CONFIG,
  slot: 'late',
  inVite: { late: 'vite:dynamic-import-vars' },
  build: globBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const globDev: (options?: GlobOptions) => Plugin = defineAdapter(glob, { needsServer: true })

export default glob
