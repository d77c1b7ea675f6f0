import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { transpileBuild } from './build.ts'
import { transpileDev as dev } from './dev.ts'
import { TRANSPILE_CONFIG, TRANSPILE_RULES, type TranspileOptions } from './options.ts'

/** Compiles TypeScript and JSX, by the nearest tsconfig. It checks no types. */
export const transpile: (options?: TranspileOptions) => Plugin = defineFeature({
  name: 'transpile',
  offers: () => ({ compiles: ['ts', 'tsx', 'jsx'] }),
  isPerFile: true,
  rules: TRANSPILE_RULES,
  config: TRANSPILE_CONFIG,
  slot: 'early',
  build: (options: TranspileOptions) => transpileBuild(options),
  dev,
})

/** The dev adapter alone, for a dev server. */
export const transpileDev: (options?: TranspileOptions) => Plugin = defineAdapter(transpile)

export { transpile as default, type TranspileOptions }
