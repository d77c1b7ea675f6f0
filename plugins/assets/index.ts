import type { Plugin } from 'rollup'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { assetsBuild } from './build.ts'
import { assetsDev as dev } from './dev.ts'
import { ASSETS_CONFIG, ASSETS_RULES, type AssetsOptions } from './options.ts'

/** Imports of images, media, fonts and other files as URLs, text or bytes, and `new URL('./file', import.meta.url)`. */
export const assets: (options?: AssetsOptions) => Plugin = defineFeature({
  name: 'assets',
  offers: (assetOptions) => ({ assetOptions }),
  isPerFile: true,
  forNode: { inlineLimit: 0 },
  rules: ASSETS_RULES,
  config: ASSETS_CONFIG,
  slot: 'early',
  inVite: {
    early: 'vite:asset',
    // By then Vite has taken the URLs that start workers.
    late: 'vite:asset-import-meta-url',
    merge: (config, own) => ({ assetsInclude: [...config.rawAssetsInclude, ...toArray(own.assetsInclude)] }),
  },
  build: assetsBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const assetsDev: (options?: AssetsOptions) => Plugin = defineAdapter(assets, { needsServer: true })

export { assets as default, type AssetsOptions }
