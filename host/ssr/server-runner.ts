import type { DevEnvironment } from '../../shared/types/dev-server.ts'
import { environmentParts } from '../dev/environment.ts'
import type { ModuleRunner } from '../runner/module-runner.ts'
import type { HMRLogger, ModuleEvaluator, ModuleRunnerHmr, ModuleRunnerOptions } from '../runner/types.ts'
import { createServerModuleRunnerTransport } from './hot-channel.ts'

export interface ServerModuleRunnerOptions extends Omit<ModuleRunnerOptions, 'hmr' | 'transport'> {
  /** Where hot updates are reported, or `false` to take none. Default: errors go to the server's logger. */
  hmr?: false | ModuleRunnerHmr
  /** Runs the code. Default: `ESModulesEvaluator`. */
  evaluator?: ModuleEvaluator
}

/** The server logs each update as it sends it. */
const errorsOnly = ({ name, logger }: DevEnvironment): HMRLogger => ({
  debug() {},
  error: (error) => logger.error(`(${name}) ${error instanceof Error ? error.stack : error}`, { timestamp: true }),
})

/** Makes a runner for an environment's modules in the server's own process. */
export function createServerModuleRunner(
  environment: DevEnvironment,
  { hmr, evaluator, ...options }: ServerModuleRunnerOptions = {},
): ModuleRunner {
  const { ModuleRunner, createNodeImportMeta } = environmentParts(environment.name)
  const transport = createServerModuleRunnerTransport({ channel: environment.hot })
  const takesUpdates = hmr !== false && environment.config.server.hmr !== false && Boolean(transport.connect)
  return new ModuleRunner(
    {
      createImportMeta: createNodeImportMeta,
      ...options,
      transport,
      hmr: takesUpdates && { logger: hmr?.logger ?? errorsOnly(environment) },
    },
    evaluator,
  )
}
