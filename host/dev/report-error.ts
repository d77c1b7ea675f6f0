import type { DevEnvironment } from '../../shared/types/dev-server.ts'
import type { Logger } from '../../shared/types/logger.ts'
import { describeError, toErrorPayload } from '../http/error-payload.ts'

export function logError(logger: Logger, thrown: unknown): void {
  const error = Object(thrown)
  if (!logger.hasErrorLogged(error)) logger.error(describeError(thrown), { error, timestamp: true })
}

/** Shows an error in the terminal, and in the overlay of the open pages. */
export function reportError({ logger, hot }: DevEnvironment, error: unknown): void {
  logError(logger, error)
  hot.send(toErrorPayload(error))
}
