// The package root. The servers and the bundler are loaded when a function needs them.
export { default, web } from '../plugins/index.ts'

export { loadEnv } from '../plugins/env/load-env.ts'
export { createLogger } from '../shared/logger.ts'
export { mergeConfig } from '../shared/merge-config.ts'
export {
  defaultClientConditions,
  defaultClientMainFields,
  defaultExternalConditions,
  defaultServerConditions,
  defaultServerMainFields,
} from '../shared/options/resolve.ts'
export { searchForWorkspaceRoot } from '../shared/packages.ts'
export { normalizePath } from '../shared/paths.ts'
export * from './build/api.ts'
export * from './config/api.ts'
export * from './dev/api.ts'
export * from './dev/deps/api.ts'
export * from './preview/api.ts'
export * from './ssr/api.ts'

export type { BuildOptions, LibraryOptions } from '../shared/options/build.ts'
export type { ConfigEnv, EnvironmentOptions, InlineConfig, UserConfig } from '../shared/options/config.ts'
export type { Environment } from '../shared/types/environment.ts'
export type { HtmlTagDescriptor, IndexHtmlTransform, IndexHtmlTransformContext } from '../shared/types/html.ts'
export type { Logger, LogLevel } from '../shared/types/logger.ts'
export type { Plugin, PluginOption } from '../shared/types/plugin.ts'
export type { ResolvedConfig } from '../shared/types/resolved-config.ts'
