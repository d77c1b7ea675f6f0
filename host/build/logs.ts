import colors from 'picocolors'
import type { InputOptions, LogLevel, RollupLog } from 'rollup'
import type { Logger } from '../../shared/types/logger.ts'

type Log = RollupLog | string | (() => RollupLog | string)

function toLog(given: Log): RollupLog {
  const log = typeof given === 'function' ? given() : given
  return typeof log === 'string' ? { message: log } : log
}

/** Sends the bundler's messages through the user's `onLog` and `onwarn`, and then to the logger. */
export function logOptions({ onLog, onwarn }: InputOptions, logger: Logger): Pick<InputOptions, 'onLog' | 'onwarn'> {
  function print(level: LogLevel | 'error', given: Log): void {
    const log = toLog(given)
    if (level === 'error') throw Object.assign(new Error(log.message), log)
    const text = log.frame ? `${log.message}\n${log.frame}` : log.message
    if (level === 'warn') logger.warn(colors.yellow(text))
    else logger.info(text)
  }
  const fallback = (level: LogLevel | 'error', log: Log): void =>
    level === 'warn' && onwarn ? onwarn(toLog(log), (warning) => print('warn', warning)) : print(level, log)
  return { onwarn: undefined, onLog: (level, log) => (onLog ? onLog(level, log, fallback) : fallback(level, log)) }
}
