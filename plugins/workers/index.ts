import type { Plugin } from 'rollup'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { workersBuild } from './build.ts'
import { workersDev as dev } from './dev.ts'
import { WORKERS_RULES, type WorkersOptions } from './options.ts'

/** Bundles the scripts of workers, shared workers, worklets, service workers and Node's worker threads. */
export const workers: (options?: WorkersOptions) => Plugin = defineFeature({
  name: 'workers',
  offers: () => ({ bundlesWorkers: true }),
  rules: WORKERS_RULES,
  build: workersBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const workersDev: (options?: WorkersOptions) => Plugin = defineAdapter(workers, { needsServer: true })

export { workers as default, type WorkersOptions }
