import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { manifestBuild } from './build.ts'
import { MANIFEST_CONFIG, MANIFEST_RULES, type ManifestOptions } from './options.ts'

export type { Manifest, ManifestChunk } from '../../shared/types/manifest.ts'

/** Writes which output files each source file became, for a backend that renders its own pages. */
export const manifest: (options?: ManifestOptions) => Plugin = defineFeature({
  name: 'manifest',
  offers: () => ({ writesManifest: true }),
  forWorkers: false,
  rules: MANIFEST_RULES,
  config: MANIFEST_CONFIG,
  slot: 'last',
  build: manifestBuild,
  // A dev server writes no files.
  dev: () => ({ name: 'web:manifest' }),
})

/** The dev adapter alone, for a dev server. */
export const manifestDev: (options?: ManifestOptions) => Plugin = defineAdapter(manifest)

export { manifest as default, type ManifestOptions }
