import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { cachePlugin } from './build.ts'
import { CACHE_CONFIG, CACHE_RULES, type CacheOptions } from './options.ts'

/** Offers the other features, and other people's plugins, a place for their results between runs. */
export const cache: (options: CacheOptions) => Plugin = defineFeature({
  name: 'cache',
  forWorkers: false,
  rules: CACHE_RULES,
  config: CACHE_CONFIG,
  slot: 'first',
  build: cachePlugin,
})
