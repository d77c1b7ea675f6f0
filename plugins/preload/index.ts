import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { FILE_RULES } from '../../shared/files/options.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { preloadBuild, type PreloadOptions } from './build.ts'
import { preloadDev as dev } from './dev.ts'

/** Makes a lazy import fetch all its chunks at once, and report a failure as `vite:preloadError`. */
const preload: (options?: PreloadOptions) => Plugin = defineFeature<PreloadOptions, Plugin>({
  name: 'preload',
  offers: () => ({ preloadsLazyImports: true }),
  forWorkers: false,
  rules: { ...FILE_RULES, modulePreload: 'boolean', resolveDependencies: 'function' },
  build: preloadBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const preloadDev: (options?: PreloadOptions) => Plugin = defineAdapter(preload)

export { preload as default, preload, type PreloadOptions }
