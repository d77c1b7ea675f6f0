import type { MinimalPluginContext, ObjectHook, RollupLog } from 'rollup'
import type { Logger } from '../types/logger.ts'
import type { Plugin, PluginOption } from '../types/plugin.ts'
import { toError } from '../utils/errors.ts'

type AnyFunction = (...parameters: any[]) => any
export type HandlerOf<Hook> = Extract<Hook extends { handler: infer Handler } ? Handler : Hook, AnyFunction>

/** Which parameter of each module hook its id filter tests. */
export const ID_PARAMETER = { resolveId: 0, load: 0, transform: 1 }

/** The function of a hook, in either of its forms. */
export const handlerOf = <Hook extends ObjectHook<AnyFunction>>(hook: Hook): HandlerOf<Hook> =>
  (typeof hook === 'function' ? hook : hook.handler) as HandlerOf<Hook>

export const orderOf = (hook: unknown): 'pre' | 'post' | undefined =>
  (hook as { order?: 'pre' | 'post' | null } | undefined)?.order ?? undefined

/** Takes a hook's parameters after `next`, which calls the wrapped hook with the same `this`. */
type Wrapper<Handler extends AnyFunction> = (
  this: ThisParameterType<Handler>,
  next: (...parameters: Parameters<Handler>) => ReturnType<Handler> | undefined,
  ...parameters: Parameters<Handler>
) => ReturnType<Handler> | Promise<Awaited<ReturnType<Handler>>>

/**
 * A hook that runs `wrapper` around another, and keeps its `order`, `filter` and `sequential`. If the plugin has no such
 * hook, `next` does nothing.
 *
 *     plugin.load = wrapHook(plugin.load, (next, id) => (isOurs(id) ? next(id) : null))
 */
export function wrapHook<Hook extends ObjectHook<AnyFunction>>(
  hook: Hook | undefined,
  wrapper: NoInfer<Wrapper<HandlerOf<Hook>>>,
): Hook {
  function handler(this: any, ...parameters: any): unknown {
    return wrapper.call(this, (...passed) => hook && handlerOf(hook).apply(this, passed), ...parameters)
  }
  return (typeof hook === 'object' ? { ...hook, handler } : handler) as Hook
}

/** The plugins that have a hook, in the order in which it runs: `order: 'pre'`, the rest, `order: 'post'`. */
export function pluginsWithHook<Name extends keyof Plugin>(
  plugins: readonly Plugin[],
  name: Name,
): (Plugin & Required<Pick<Plugin, Name>>)[] {
  const rank = (plugin: Plugin): number => {
    const order = orderOf(plugin[name])
    return order === 'pre' ? -1 : order === 'post' ? 1 : 0
  }
  return plugins.filter((plugin) => plugin[name]).sort((a, b) => rank(a) - rank(b)) as never
}

/** Awaits and flattens a list of plugins, and drops its falsy entries. */
export async function flattenPlugins(option: PluginOption): Promise<Plugin[]> {
  const value = await option
  if (!Array.isArray(value)) return value ? [value as Plugin] : []
  return (await Promise.all(value.map(flattenPlugins))).flat()
}

/** The versions whose plugin APIs are offered outside a bundler. Plugins choose their code path by them. */
export const API_VERSIONS = { rollupVersion: '4.40.0', viteVersion: '7.3.0' }

export type Log = RollupLog | string | (() => RollupLog | string)

export function toLog(given: Log): RollupLog {
  const log = typeof given === 'function' ? given() : given
  return typeof log === 'string' ? { message: log } : log
}

const textOf = (log: Log): string => toLog(log).message

/** The `this` of hooks that run outside any build, such as `config` and `configureServer`. */
export const minimalContext = (pluginName: string, logger: Logger, watchMode: boolean): MinimalPluginContext => ({
  meta: { ...API_VERSIONS, watchMode },
  debug() {},
  info: (log) => logger.info(`[${pluginName}] ${textOf(log)}`),
  warn: (log) => logger.warn(`[${pluginName}] ${textOf(log)}`),
  error(log) {
    throw Object.assign(log instanceof Error ? log : new Error(textOf(log)), { plugin: pluginName })
  },
})

/** What a plugin has thrown, as an error with its name. An error from a nested call has been named where it arose. */
export function failureOf({ name }: Pick<Plugin, 'name'>, thrown: unknown): Error {
  const error = toError(thrown)
  error.plugin ??= name
  return error
}

/** Calls a plugin's hook, so that a failure names the plugin. */
export async function asPlugin<Result>(plugin: Pick<Plugin, 'name'>, call: () => Result): Promise<Awaited<Result>> {
  try {
    return await call()
  } catch (thrown) {
    throw failureOf(plugin, thrown)
  }
}
