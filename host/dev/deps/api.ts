import type { ResolvedConfig } from '../../../shared/types/resolved-config.ts'
import type { DepOptimizationMetadata } from './index.ts'

/** Scans for dependencies and pre-bundles them, as `rollup-web optimize` does. */
export const optimizeDeps = async (config: ResolvedConfig, force?: boolean): Promise<DepOptimizationMetadata> =>
  (await import('./index.ts')).optimizeDeps(config, force)
