import type { MinimalPluginContext, RollupLog } from 'rollup'
import type { Logger } from '../types/logger.ts'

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
