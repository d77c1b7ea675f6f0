import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { preloadBuild } from './build.ts'
import { PRELOAD_CONFIG, PRELOAD_RULES, type PreloadOptions } from './options.ts'
import { polyfillHooks } from './polyfill.ts'

/** Makes a lazy import fetch all its chunks at once, and report a failure as `vite:preloadError`. */
export const preload: (options?: PreloadOptions) => Plugin = defineFeature({
  name: 'preload',
  offers: () => ({ preloadsLazyImports: true }),
  forWorkers: false,
  rules: PRELOAD_RULES,
  config: PRELOAD_CONFIG,
  slot: 'last',
  build: preloadBuild,
  // There are no chunks in dev, so the polyfill is an empty module.
  dev: () => ({ name: 'web:preload', ...polyfillHooks('') }),
})

/** The dev adapter alone, for a dev server. */
export const preloadDev: (options?: PreloadOptions) => Plugin = defineAdapter(preload)

export { preload as default, type PreloadOptions }
