import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { envBuild } from './build.ts'
import { envDev as dev } from './dev.ts'
import { ENV_CONFIG, ENV_RULES, type EnvOptions } from './options.ts'

export { loadEnv } from './load-env.ts'

/** Puts the variables of `.env` files into `import.meta.env` and pages, and replaces the names of `define`. */
export const env: (options?: EnvOptions) => Plugin[] = defineFeature({
  name: 'env',
  offers: () => ({ fillsPageVariables: true }),
  isPerFile: true,
  rules: ENV_RULES,
  config: ENV_CONFIG,
  slot: 'late',
  inVite: { late: 'vite:define', merge: (config, own) => ({ define: { ...config.define, ...own.define } }) },
  build: envBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const envDev: (options?: EnvOptions) => Plugin = defineAdapter(env)

export { env as default, type EnvOptions }
