import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { licenseBuild, type LicenseOptions } from './build.ts'

/** Writes the licences of the packages whose code is in the output. */
export const license: (options: LicenseOptions) => Plugin = defineFeature<LicenseOptions, Plugin>({
  name: 'license',
  forWorkers: false,
  rules: { root: 'string', fileName: 'string' },
  build: licenseBuild,
  dev: () => [],
})
