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
