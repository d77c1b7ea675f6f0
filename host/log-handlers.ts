import type { InputOptions, LogLevel, RollupLog } from 'rollup'
import { toLog, type Log } from '../shared/bundler/hooks.ts'

type Printer = (level: LogLevel, log: RollupLog) => void

/** Puts the user's `onLog` and `onwarn` ahead of `print`. */
export function throughHandlers({ onLog, onwarn }: InputOptions, print: Printer): Printer {
  function fallback(level: LogLevel | 'error', given: Log): void {
    const log = toLog(given)
    if (level === 'error') throw Object.assign(new Error(log.message), log)
    if (level === 'warn' && onwarn) onwarn(log, (warning) => print('warn', toLog(warning)))
    else print(level, log)
  }
  return (level, log) => (onLog ? onLog(level, log, fallback) : fallback(level, log))
}
