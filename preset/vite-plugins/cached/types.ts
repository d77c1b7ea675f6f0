import type { PluginContext } from 'rollup'
import type { ConfigInputs } from '../../../shared/cache/config-inputs.ts'
import type { HookCache } from '../../../shared/cache/hook-cache.ts'
import type { Environment, Plugin } from '../../../shared/types/index.ts'

export type Handler = (this: any, ...parameters: any[]) => any

/** Calls the plugin's own hook, with the parameters that it was given unless there are others. */
export type Run = (context: PluginContext, parameters?: unknown[]) => unknown

/** What stands in for a plugin's hooks in one environment. */
export interface CachedHooks {
  transform?(context: PluginContext, run: Run, code: string, id: string, options: unknown): unknown
  load?(context: PluginContext, run: Run, id: string, options: unknown): unknown
}

export interface PluginInUse {
  plugin: Plugin
  environment: Environment
  cache: HookCache
  config: ConfigInputs | undefined
  /** The user or the plugin's author vouches for it. */
  isDeclared: boolean
  /** Runs a hook through the cache. `input` is JSON. */
  call(
    context: PluginContext,
    hook: string,
    id: string,
    input: unknown,
    run: Run,
    onReplay?: () => void,
  ): Promise<unknown>
}
