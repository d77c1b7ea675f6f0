import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { preloadBuild } from './build.ts'
import { preloadDev as dev } from './dev.ts'
import { PRELOAD_CONFIG, PRELOAD_RULES, type PreloadOptions } from './options.ts'

/** Makes a lazy import fetch all its chunks at once, and report a failure as `vite:preloadError`. */
const preload: (options?: PreloadOptions) => Plugin = defineFeature<PreloadOptions, Plugin>({
  name: 'preload',
  offers: () => ({ preloadsLazyImports: true }),
  forWorkers: false,
  rules: PRELOAD_RULES,
  config: PRELOAD_CONFIG,
  slot: 'last',
  build: preloadBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const preloadDev: (options?: PreloadOptions) => Plugin = defineAdapter(preload)

export { preload as default, preload, type PreloadOptions }
