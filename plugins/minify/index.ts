import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { minifyBuild } from './build.ts'
import { MINIFY_CONFIG, MINIFY_RULES, type MinifyOptions } from './options.ts'

/** Lowers each chunk's syntax for a target, and minifies it. */
export const minify: (options?: MinifyOptions) => Plugin = defineFeature({
  name: 'minify',
  offers: () => ({ minifies: true }),
  rules: MINIFY_RULES,
  config: MINIFY_CONFIG,
  slot: 'last',
  build: minifyBuild,
  // A dev server sends code as it was written.
  dev: () => ({ name: 'web:minify' }),
})

/** The dev adapter alone, for a dev server. */
export const minifyDev: (options?: MinifyOptions) => Plugin = defineAdapter(minify)

export { minify as default, type MinifyOptions }
