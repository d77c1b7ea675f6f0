import type { InlineConfig } from '../../shared/options/config.ts'
import type { BuildResult } from './build.ts'

/** Builds the app, as `rollup-web build` does. */
export const build = async (inlineConfig?: InlineConfig): Promise<BuildResult> =>
  (await import('./build.ts')).build(inlineConfig)
