import type { InputOptions, LogLevel, RollupLog } from 'rollup'
import type { Logger } from '../../shared/types/logger.ts'
import { colors } from '../../shared/utils/colors.ts'
import { throughHandlers } from '../log-handlers.ts'

/** Sends the bundler's messages through the user's `onLog` and `onwarn`, and then to the logger. */
export function logOptions(options: InputOptions, logger: Logger): Pick<InputOptions, 'onLog' | 'onwarn'> {
  function print(level: LogLevel, log: RollupLog): void {
    const text = log.frame ? `${log.message}\n${log.frame}` : log.message
    if (level === 'warn') logger.warn(colors.yellow(text))
    else logger.info(text)
  }
  return { onwarn: undefined, onLog: throughHandlers(options, print) }
}
