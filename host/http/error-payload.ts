import { stripVTControlCharacters } from 'node:util'
import type { RollupError } from 'rollup'
import type { ErrorPayload, Logger, NormalizedHotChannel } from '../../shared/types/index.ts'
import { colors } from '../../shared/utils/colors.ts'
import { displayPath } from '../../shared/utils/errors.ts'

const plain = (text: unknown): string | undefined =>
  typeof text === 'string' ? stripVTControlCharacters(text) : undefined

/** Anything that was thrown, as the overlay shows it. */
export function toErrorPayload(thrown: unknown): ErrorPayload {
  const error = Object(thrown) as Partial<RollupError>
  const { id, plugin, loc } = error
  const calls = plain(error.stack)?.match(/^\s+at .*$/gm) ?? []
  return {
    type: 'error',
    err: {
      message: plain(error.message) ?? String(thrown),
      stack: calls.join('\n'),
      id,
      frame: plain(error.frame),
      plugin,
      loc: loc && { file: loc.file, line: loc.line, column: loc.column },
    },
  }
}

/** Rolldown gathers errors in one, whose message has all their stacks. */
function gathered(thrown: unknown): unknown[] {
  const { errors } = Object(thrown)
  return Array.isArray(errors) && errors.length ? errors.flatMap(gathered) : [thrown]
}

/** As `[name]` or `[plugin name]`. A name such as `svg` may also be a mere word of the message. */
const namesPlugin = (message: string, plugin: string): boolean =>
  [`[${plugin}]`, `plugin ${plugin}`, `plugin "${plugin}"`].some((form) => message.includes(form))

const hasRemedy = (thrown: unknown): boolean => 'remedy' in Object(thrown)

/**
 * Anything that was thrown, as the terminal shows it. The stack is left out where a code frame or a remedy says more.
 */
export function describeError(thrown: unknown): string {
  const parts = gathered(thrown)
  if (parts[0] !== thrown && parts.every(hasRemedy)) return parts.map(describeError).join('\n\n')
  const { message, stack, id, frame, plugin, loc } = toErrorPayload(thrown).err
  const file = loc?.file ?? id
  const place = file && displayPath(file)
  return [
    colors.red(plugin && !namesPlugin(message, plugin) ? `[${plugin}] ${message}` : message),
    place && !message.includes(place) && colors.cyan(loc ? `${place}:${loc.line}:${loc.column + 1}` : place),
    frame ? colors.yellow(frame) : !hasRemedy(thrown) && colors.dim(stack),
  ]
    .filter(Boolean)
    .join('\n')
}

/** Logs an error once, however many places it passes through. */
export function logError(logger: Logger, thrown: unknown): void {
  const error = Object(thrown)
  if (!logger.hasErrorLogged(error)) logger.error(describeError(thrown), { error, timestamp: true })
}

/** Shows an error in the terminal, and in the overlay of the open pages. */
export function reportError({ logger, hot }: { logger: Logger; hot: NormalizedHotChannel }, error: unknown): void {
  logError(logger, error)
  hot.send(toErrorPayload(error))
}
