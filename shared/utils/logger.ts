import type { Logger, LogLevel, LogOptions } from '../types/logger.ts'
import { colors } from './colors.ts'

export interface LoggerOptions {
  /** What follows the time on lines that have one. */
  prefix?: string
  /** Whether the terminal may be cleared. Default: `true`. */
  allowClearScreen?: boolean
  /** A logger to use instead. */
  customLogger?: Logger
}

type Kind = Exclude<LogLevel, 'silent'>

const RANKS: Record<LogLevel, number> = { silent: 0, error: 1, warn: 2, info: 3 }
const TINTS: Record<Kind, (text: string) => string> = { error: colors.red, warn: colors.yellow, info: colors.cyan }

/** A logger that writes messages of this level, and more important ones, to the terminal. */
export function createLogger(level: LogLevel = 'info', options: LoggerOptions = {}): Logger {
  if (options.customLogger) return options.customLogger
  const { prefix = '[web]', allowClearScreen = true } = options
  const loggedErrors = new WeakSet<object>()
  const warned = new Set<string>()

  function clearScreen(kind: Kind): void {
    if (RANKS[kind] > RANKS[level] || !allowClearScreen || !process.stdout.isTTY || process.env.CI) return
    // Scrolling first keeps what was on the screen in the terminal's history.
    process.stdout.write(`${'\n'.repeat(Math.max(0, process.stdout.rows - 2))}\x1b[H\x1b[J`)
  }

  function write(kind: Kind, message: string, { clear, timestamp, error }: LogOptions = {}): void {
    if (error) loggedErrors.add(error)
    if (RANKS[kind] > RANKS[level]) return
    if (clear) clearScreen(kind)
    const start = timestamp ? `${colors.dim(new Date().toTimeString().slice(0, 8))} ${TINTS[kind](prefix)} ` : ''
    console[kind === 'info' ? 'log' : kind](start + message)
  }

  const logger: Logger = {
    hasWarned: false,
    info: (message, logOptions) => write('info', message, logOptions),
    warn(message, logOptions) {
      logger.hasWarned = true
      write('warn', message, logOptions)
    },
    warnOnce(message, logOptions) {
      if (warned.has(message)) return
      warned.add(message)
      logger.warn(message, logOptions)
    },
    error(message, logOptions) {
      logger.hasWarned = true
      write('error', message, logOptions)
    },
    clearScreen,
    hasErrorLogged: (error) => loggedErrors.has(error),
  }
  return logger
}
