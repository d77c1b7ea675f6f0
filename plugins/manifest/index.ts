import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { FILE_RULES } from '../../shared/files/options.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { manifestBuild, type ManifestOptions } from './build.ts'

export type { Manifest, ManifestChunk } from '../../shared/types/manifest.ts'

/** A dev server writes no files. */
const dev = (): Plugin => ({ name: 'web:manifest' })

/** Writes which output files each source file became, for a backend that renders its own pages. */
const manifest: (options?: ManifestOptions) => Plugin = defineFeature<ManifestOptions, Plugin>({
  name: 'manifest',
  offers: () => ({ writesManifest: true }),
  forWorkers: false,
  rules: { ...FILE_RULES, fileName: 'boolean|string', ssrFileName: 'boolean|string', integrity: 'boolean' },
  build: manifestBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const manifestDev: (options?: ManifestOptions) => Plugin = defineAdapter(manifest)

export { manifest as default, manifest, type ManifestOptions }
