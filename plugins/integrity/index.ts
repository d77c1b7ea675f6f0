import { defineFeature } from '../../shared/feature.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { integrityBuild } from './build.ts'

/** Makes browsers refuse a script or stylesheet whose bytes are not those that were built. */
export const integrity: (options: FileOptions) => Plugin = defineFeature({
  name: 'integrity',
  offers: () => ({ listsIntegrity: true }),
  forWorkers: false,
  rules: FILE_RULES,
  config: { options: ({ config, files }) => config.build.integrity && config.consumer === 'client' && files },
  slot: 'last',
  build: integrityBuild,
  dev: () => [],
})
