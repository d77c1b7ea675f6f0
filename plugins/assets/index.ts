import type { Plugin } from 'rollup'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { assetsBuild } from './build.ts'
import { assetsDev as dev } from './dev.ts'
import { ASSETS_RULES, type AssetsOptions } from './options.ts'

/** Imports of images, media, fonts and other files as URLs, text or bytes, and `new URL('./file', import.meta.url)`. */
export const assets: (options?: AssetsOptions) => Plugin = defineFeature({
  name: 'assets',
  offers: (assetOptions) => ({ assetOptions }),
  isPerFile: true,
  forNode: { inlineLimit: 0 },
  rules: ASSETS_RULES,
  build: assetsBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const assetsDev: (options?: AssetsOptions) => Plugin = defineAdapter(assets, { needsServer: true })

export { assets as default, type AssetsOptions }
