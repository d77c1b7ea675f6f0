import type { InputOptions, LogLevel, RollupLog } from 'rollup'
import { toLog, type Log } from '../../../shared/bundler/hooks.ts'
import type { Logger, Plugin } from '../../../shared/types/index.ts'
import { describeError } from '../../http/error-payload.ts'
import { throughHandlers } from '../../log-handlers.ts'
import type { Hook } from './hook-list.ts'

/** Who hears of a plugin's message. */
export interface LogTarget {
  readonly options: InputOptions
  readonly environment: { logger: Logger }
  hooks(name: 'onLog'): Hook[]
}

const LEVELS = ['debug', 'info', 'warn', 'silent']
const CODES = { debug: 'PLUGIN_LOG', info: 'PLUGIN_LOG', warn: 'PLUGIN_WARNING' }

export const isLogged = ({ logLevel = 'info' }: InputOptions, level: LogLevel): boolean =>
  LEVELS.indexOf(level) >= LEVELS.indexOf(logLevel)

/** A plugin's message in the shape that Rollup gives it. */
export function toPluginLog(level: LogLevel, log: RollupLog): RollupLog {
  const pluginCode = log.pluginCode ?? log.code
  return { ...log, message: log.message, code: CODES[level], ...(pluginCode !== undefined && { pluginCode }) }
}

function print(logger: Logger, level: LogLevel, log: RollupLog): void {
  if (level === 'warn') logger.warn(describeError(log), { timestamp: true })
  else logger.info(log.plugin ? `[${log.plugin}] ${log.message}` : log.message)
}

/** Passes a message through the plugins' `onLog` hooks, then the config's `onLog` and `onwarn`, to the logger. */
export function sendLog(target: LogTarget, level: LogLevel, log: RollupLog, skipped: Plugin[] = []): void {
  const { options, environment } = target
  if (!isLogged(options, level)) return
  for (const { plugin, context, handler } of target.hooks('onLog')) {
    if (skipped.includes(plugin)) continue
    // What the hook logs must not come back to it.
    const logAt = (other: LogLevel) => (given: Log) => sendLog(target, other, toLog(given), [...skipped, plugin])
    const self = { ...context, debug: logAt('debug'), info: logAt('info'), warn: logAt('warn') }
    if (handler.call(self, level, log) === false) return
  }
  throughHandlers(options, (at, each) => print(environment.logger, at, each))(level, log)
}
