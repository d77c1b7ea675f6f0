import type { Plugin } from 'rollup'
import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import { workersBuild } from './build.ts'
import { WORKERS_CONFIG, WORKERS_IN_VITE } from './config.ts'
import { workersDev as dev } from './dev.ts'
import { WORKERS_RULES, type WorkersOptions } from './options.ts'

/** Bundles the scripts of workers, shared workers, worklets, service workers and Node's worker threads. */
export const workers: (options?: WorkersOptions) => Plugin = defineFeature({
  name: 'workers',
  offers: () => ({ bundlesWorkers: true }),
  rules: WORKERS_RULES,
  config: WORKERS_CONFIG,
  slot: 'early',
  inVite: WORKERS_IN_VITE,
  build: workersBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const workersDev: (options?: WorkersOptions) => Plugin = defineAdapter(workers, { needsServer: true })

export { workers as default, type WorkersOptions }
