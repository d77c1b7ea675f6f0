import type { Plugin } from 'rollup'
import { defineFeature } from '../../shared/feature.ts'
import { assetsBuild } from './build.ts'
import { assetsDev } from './dev.ts'
import { ASSETS_RULES, type AssetsOptions } from './options.ts'

/** Imports of images, media, fonts and other files as URLs, text or bytes, and `new URL('./file', import.meta.url)`. */
export const assets: (options?: AssetsOptions) => Plugin = defineFeature({
  name: 'assets',
  rules: ASSETS_RULES,
  build: assetsBuild,
  dev: assetsDev,
})

export { assets as default, assetsDev, type AssetsOptions }
