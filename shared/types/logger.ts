export type LogLevel = 'silent' | 'error' | 'warn' | 'info'

export interface LogOptions {
  /** Clear the terminal first, if that is allowed. */
  clear?: boolean
  /** Start the line with the time. */
  timestamp?: boolean
  /** The error that the message is about, for `hasErrorLogged`. */
  error?: object | null
}

export interface Logger {
  info(message: string, options?: LogOptions): void
  warn(message: string, options?: LogOptions): void
  warnOnce(message: string, options?: LogOptions): void
  error(message: string, options?: LogOptions): void
  clearScreen(level: Exclude<LogLevel, 'silent'>): void
  hasErrorLogged(error: object): boolean
  hasWarned: boolean
}
