import type { DevServer, InlineConfig, ResolvedConfig } from '../../shared/types/index.ts'
import type { DepOptimizationMetadata } from './deps/index.ts'
import type { DevMiddleware, DevMiddlewareOptions } from './mount.ts'

export type { DevMiddleware, DevMiddlewareOptions }
export type {
  DevEnvironmentContext,
  DevServer,
  DevServer as ViteDevServer,
  EnvironmentModuleGraph,
  EnvironmentModuleNode,
  HmrContext,
  HotUpdateOptions,
  ModuleGraph,
  ModuleNode,
  TransformResult,
} from '../../shared/types/dev-server.ts'
export { DevEnvironment, fetchModule } from './environment.ts'

/** Makes a dev server. It takes no request until `listen()` is called, or another server mounts its `middlewares`. */
export const createServer = async (inlineConfig?: InlineConfig): Promise<DevServer> =>
  (await import('./server.ts')).createServer(inlineConfig)

/** Runs only the given plugins, such as one feature's dev adapter, as a middleware for an HTTP server of your own. */
export const createDevMiddleware = async (options: DevMiddlewareOptions): Promise<DevMiddleware> =>
  (await import('./mount.ts')).createDevMiddleware(options)

/** Scans for dependencies and pre-bundles them, as `rollup-web optimize` does. */
export const optimizeDeps = async (config: ResolvedConfig, force?: boolean): Promise<DepOptimizationMetadata> =>
  (await import('./deps/index.ts')).optimizeDeps(config, force)
