import type { Environment, InlineConfig, Plugin } from '../../shared/types/index.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import type { RunnerImportResult } from './runner-import.ts'
import type { ssrTransform } from './transform.ts'

export {
  createFetchableDevEnvironment,
  type FetchableDevEnvironment,
  type FetchableDevEnvironmentContext,
  isFetchableDevEnvironment,
} from './fetchable-environment.ts'
export { createServerHotChannel, createServerModuleRunnerTransport, type ServerHotChannel } from './hot-channel.ts'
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

/** A plugin that is replaced, in each environment, by what `applyToEnvironment` returns. */
export const perEnvironmentPlugin = (name: string, applyToEnvironment: Plugin['applyToEnvironment']): Plugin => ({
  name,
  applyToEnvironment,
})

/** Gives a function from a hook's `this` to the state of its environment, which is made on first use. */
export function perEnvironmentState<State>(initial: (environment: Environment) => State): (context: object) => State {
  const stateOf = memoize(initial, new WeakMap())
  return (context) => stateOf((context as { environment: Environment }).environment)
}
