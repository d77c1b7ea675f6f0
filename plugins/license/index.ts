import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { licenseBuild } from './build.ts'
import { LICENSE_CONFIG, LICENSE_RULES, type LicenseOptions } from './options.ts'

/** Writes the licences of the packages whose code is in the output. */
export const license: (options: LicenseOptions) => Plugin = defineFeature({
  name: 'license',
  forWorkers: false,
  rules: LICENSE_RULES,
  config: LICENSE_CONFIG,
  slot: 'last',
  build: licenseBuild,
  dev: () => [],
})
