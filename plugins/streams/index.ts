import type { Plugin } from 'rollup'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import { streamsBuild } from './build.ts'
import { streamsDev as dev } from './dev.ts'
import { STREAMS_CONFIG, STREAMS_RULES, type StreamsOptions } from './options.ts'

/** Gives code that uses web streams a polyfill, in the browsers that lack them. */
export const streams: (options?: StreamsOptions) => Plugin = defineFeature({
  name: 'streams',
  rules: STREAMS_RULES,
  config: STREAMS_CONFIG,
  slot: 'late',
  build: streamsBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const streamsDev: (options?: StreamsOptions) => Plugin = defineAdapter(streams)

export { streams as default, type StreamsOptions }
