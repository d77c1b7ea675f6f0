import type { Plugin } from 'rollup'
import { defineFeature } from '../../shared/feature.ts'
import { streamsBuild } from './build.ts'
import { streamsDev } from './dev.ts'
import { STREAMS_RULES, type StreamsOptions } from './options.ts'

/** Gives code that uses web streams a polyfill, in the browsers that lack them. */
export const streams: (options?: StreamsOptions) => Plugin = defineFeature({
  name: 'streams',
  rules: STREAMS_RULES,
  build: streamsBuild,
  dev: streamsDev,
})

export { streams as default, streamsDev, type StreamsOptions }
