import type { Plugin } from 'rollup'
import { defineFeature } from '../../shared/feature.ts'
import { workersBuild } from './build.ts'
import { workersDev } from './dev.ts'
import { WORKERS_RULES, type WorkersOptions } from './options.ts'

/** Bundles the scripts of workers, shared workers, worklets, service workers and Node's worker threads. */
export const workers: (options?: WorkersOptions) => Plugin = defineFeature({
  name: 'workers',
  rules: WORKERS_RULES,
  build: workersBuild,
  dev: workersDev,
})

export { workers as default, workersDev, type WorkersOptions }
