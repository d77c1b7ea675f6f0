import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { JSON_RULES } from '../../shared/options/json.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsonBuild, type JsonPluginOptions } from './build.ts'

export type { JsonPluginOptions }

/** Imports JSON and JSON5 files, with a named export for each top-level key. */
export const json: (options?: JsonPluginOptions) => Plugin = defineFeature({
  name: 'json',
  offers: () => ({ compiles: ['json'] }),
  isPerFile: true,
  rules: { ...FEATURE_RULES, ...JSON_RULES },
  build: jsonBuild,
})

/** The dev adapter alone, for a dev server. */
export const jsonDev: (options?: JsonPluginOptions) => Plugin = defineAdapter(json)

export default json
