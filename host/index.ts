// The package root. The servers and the bundler are loaded when a function needs them.
import { defineFeature as defineAnyFeature, type FeatureDefinition } from '../shared/feature.ts'
import type { Plugin } from '../shared/types/index.ts'

export { web as default, web } from '../preset/index.ts'

export { loadEnv } from '../plugins/env/load-env.ts'
export { createLogger } from '../shared/utils/logger.ts'
export { mergeConfig } from '../shared/utils/merge-config.ts'
export {
  defaultClientConditions,
  defaultClientMainFields,
  defaultExternalConditions,
  defaultServerConditions,
  defaultServerMainFields,
} from '../shared/resolver/options.ts'
export { searchForWorkspaceRoot } from '../shared/utils/packages.ts'
export { normalizePath } from '../shared/utils/paths.ts'
export * from './build/api.ts'
export * from './config/api.ts'
export * from './dev/api.ts'
export * from './preview/api.ts'
export * from './ssr/api.ts'
export * from './vite-api/api.ts'
export * from './vite-api/vendor-chunk.ts'

export type { BuildOptions, LibraryOptions } from '../shared/types/build-options.ts'
export type { Logger, LogLevel } from '../shared/types/logger.ts'
export type {
  ConfigEnv,
  Environment,
  EnvironmentOptions,
  HtmlTagDescriptor,
  IndexHtmlTransform,
  IndexHtmlTransformContext,
  InlineConfig,
  Plugin,
  PluginOption,
  ResolvedConfig,
  UserConfig,
} from '../shared/types/index.ts'

export { defineAdapter, type FeatureDefinition } from '../shared/feature.ts'

/** Makes a plugin that carries its own dev adapter, and checks its options. */
export const defineFeature: <Options extends object, Built extends Plugin | Plugin[]>(
  definition: FeatureDefinition<Options, Built>,
) => (options?: Options) => Built = defineAnyFeature
