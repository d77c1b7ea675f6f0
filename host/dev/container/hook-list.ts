import type { HookFilter, PluginContext } from 'rollup'
import { compileCodeFilter, compileIdFilter, type TextTest } from '../../../shared/bundler/hook-filter.ts'
import { asPlugin, handlerOf, pluginsWithHook } from '../../../shared/bundler/hooks.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { TransformState } from './module-state.ts'

/** One plugin's hook, with its context and its compiled filters. */
export interface Hook {
  plugin: Plugin
  context: PluginContext
  handler: (this: unknown, ...parameters: any[]) => any
  isSequential: boolean
  matchesId: TextTest | undefined
  matchesCode: TextTest | undefined
  moduleTypes: string[] | undefined
}

type Filter = HookFilter & { moduleType?: string[] | { include?: string[] } }

export function listHooks(
  plugins: readonly Plugin[],
  name: keyof Plugin,
  contextOf: (plugin: Plugin) => PluginContext,
): Hook[] {
  return pluginsWithHook(plugins, name).map((plugin) => {
    const { filter, sequential } = plugin[name] as { filter?: Filter; sequential?: boolean }
    return {
      plugin,
      context: contextOf(plugin),
      handler: handlerOf(plugin[name]),
      isSequential: Boolean(sequential),
      matchesId: compileIdFilter(filter?.id),
      matchesCode: compileCodeFilter(filter?.code),
      moduleTypes: Array.isArray(filter?.moduleType) ? filter.moduleType : filter?.moduleType?.include,
    }
  })
}

/** Whether the filter of a `transform` hook lets a module through. */
export const matchesFilter = ({ matchesId, matchesCode, moduleTypes }: Hook, state: TransformState): boolean =>
  (!matchesId || matchesId(state.id)) &&
  (!matchesCode || matchesCode(state.code)) &&
  (!moduleTypes || moduleTypes.includes(state.moduleType))

/** Calls hooks side by side. One that is `sequential` waits for those before it, and holds up those after it. */
export async function callInParallel(hooks: Hook[], ...parameters: unknown[]): Promise<void> {
  const call = ({ plugin, handler, context }: Hook): Promise<unknown> =>
    asPlugin(plugin, () => handler.apply(context, parameters))
  const running: Promise<unknown>[] = []
  for (const hook of hooks) {
    if (!hook.isSequential) {
      running.push(call(hook))
      continue
    }
    await Promise.all(running.splice(0))
    await call(hook)
  }
  await Promise.all(running)
}
