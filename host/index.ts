// The package root. The servers and the bundler are loaded when a function needs them.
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

export type { BuildOptions, LibraryOptions } from '../shared/types/build-options.ts'
export type { ConfigEnv, EnvironmentOptions, InlineConfig, UserConfig } from '../shared/types/config.ts'
export type { Environment } from '../shared/types/environment.ts'
export type { HtmlTagDescriptor, IndexHtmlTransform, IndexHtmlTransformContext } from '../shared/types/html.ts'
export type { Logger, LogLevel } from '../shared/types/logger.ts'
export type { Plugin, PluginOption } from '../shared/types/plugin.ts'
export type { ResolvedConfig } from '../shared/types/resolved-config.ts'
