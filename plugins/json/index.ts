import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { jsonBuild } from './build.ts'
import { JSON_CONFIG, JSON_RULES, type JsonPluginOptions } from './options.ts'

/** Imports JSON and JSON5 files, with a named export for each top-level key. */
export const json: (options?: JsonPluginOptions) => Plugin = defineFeature({
  name: 'json',
  offers: () => ({ compiles: ['json'] }),
  isPerFile: true,
  rules: { ...FEATURE_RULES, ...JSON_RULES },
  config: JSON_CONFIG,
  slot: 'early',
  inVite: { early: 'builtin:vite-json', late: 'vite:define' },
  build: jsonBuild,
})

/** The dev adapter alone, for a dev server. */
export const jsonDev: (options?: JsonPluginOptions) => Plugin = defineAdapter(json)

export { json as default, type JsonPluginOptions }
