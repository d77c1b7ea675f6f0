import type { InlineConfig } from '../../shared/types/config.ts'
import type { RunnerImportResult } from './runner-import.ts'
import type { ssrTransform } from './transform.ts'

export {
  createFetchableDevEnvironment,
  type FetchableDevEnvironment,
  type FetchableDevEnvironmentContext,
  isFetchableDevEnvironment,
} from './fetchable-environment.ts'
export { createServerHotChannel, createServerModuleRunnerTransport, type ServerHotChannel } from './hot-channel.ts'
export { perEnvironmentPlugin, perEnvironmentState } from './per-environment.ts'
export {
  createRunnableDevEnvironment,
  isRunnableDevEnvironment,
  type RunnableDevEnvironment,
  type RunnableDevEnvironmentContext,
} from './runnable-environment.ts'
export { createServerModuleRunner, type ServerModuleRunnerOptions } from './server-runner.ts'

/** `server.ssrTransform`, without a server. */
export const moduleRunnerTransform: typeof ssrTransform = async (...module) =>
  (await import('./transform.ts')).ssrTransform(...module)

/** Runs one module through the plugins, without a server, a config file or `.env` files. */
export const runnerImport = async <Exports>(
  url: string,
  inlineConfig?: InlineConfig,
): Promise<RunnerImportResult<Exports>> => (await import('./runner-import.ts')).runnerImport(url, inlineConfig)
