import type { DevEnvironmentContext, ResolvedConfig } from '../../shared/types/index.ts'
import { DevEnvironment } from '../dev/environment.ts'
import type { ModuleRunner } from '../runner/module-runner.ts'
import { createServerHotChannel } from './hot-channel.ts'
import { createServerModuleRunner, type ServerModuleRunnerOptions } from './server-runner.ts'

export interface RunnableDevEnvironmentContext extends Partial<DevEnvironmentContext> {
  /** Makes the runner. Default: `createServerModuleRunner`. */
  runner?: (environment: RunnableDevEnvironment, options?: ServerModuleRunnerOptions) => ModuleRunner
  runnerOptions?: ServerModuleRunnerOptions
}

/** An environment whose modules run in the server's own process. */
export class RunnableDevEnvironment extends DevEnvironment {
  readonly #createRunner: () => ModuleRunner
  #runner?: ModuleRunner

  constructor(name: string, config: ResolvedConfig, context: RunnableDevEnvironmentContext = {}) {
    const {
      runner = createServerModuleRunner,
      runnerOptions,
      hot = true,
      transport = createServerHotChannel(),
    } = context
    super(name, config, { ...context, hot, transport })
    this.#createRunner = () => runner(this, runnerOptions)
  }

  /** It is made on first use. */
  get runner(): ModuleRunner {
    return (this.#runner ??= this.#createRunner())
  }

  override async close(): Promise<void> {
    await this.#runner?.close()
    await super.close()
  }
}

/** Makes an environment whose modules run in the server's own process. */
export const createRunnableDevEnvironment = (
  name: string,
  config: ResolvedConfig,
  context?: RunnableDevEnvironmentContext,
): RunnableDevEnvironment => new RunnableDevEnvironment(name, config, context)

/** Whether an environment has a `runner`. */
export const isRunnableDevEnvironment = (environment: unknown): environment is RunnableDevEnvironment =>
  environment instanceof RunnableDevEnvironment
