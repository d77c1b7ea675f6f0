import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import { trackGlobsInBuild, trackGlobsInDev } from '../../shared/files/glob-tracking.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { GLOB_CONFIG, GLOB_RULES, type GlobOptions } from './options.ts'
import { globPlugin } from './transform.ts'

/** Expands `import.meta.glob()`, and `import()` with variables in its path. */
export const glob: (options?: GlobOptions) => Plugin = defineFeature({
  name: 'glob',
  isPerFile: true,
  rules: GLOB_RULES,
  config: GLOB_CONFIG,
  slot: 'late',
  inVite: { late: 'vite:dynamic-import-vars' },
  build: (options) => globPlugin(options, trackGlobsInBuild()),
  // A file that comes or goes is a hot update of the modules that list it.
  dev: (options) => globPlugin(options, trackGlobsInDev()),
})

/** The dev adapter alone, for a dev server. */
export const globDev: (options?: GlobOptions) => Plugin = defineAdapter(glob, { needsServer: true })

export { glob as default, type GlobOptions }
