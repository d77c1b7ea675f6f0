import type { BuildResult, Builder, InlineConfig } from '../../shared/types/index.ts'

export { BuildEnvironment } from '../../shared/bundler/environment.ts'
export type { Builder, Builder as ViteBuilder } from '../../shared/types/builder.ts'

/** Builds the client, or with `build.ssr` the server. */
export const build = async (inlineConfig?: InlineConfig): Promise<BuildResult> =>
  (await import('./build.ts')).build(inlineConfig)

/**
 * Makes a builder for every environment. With `buildsOne` it has only the one that `build` would build, and with
 * `null` it does so unless the config sets `builder`.
 */
export const createBuilder = async (inlineConfig?: InlineConfig, buildsOne?: boolean | null): Promise<Builder> =>
  (await import('./builder.ts')).createBuilder(inlineConfig, buildsOne)
