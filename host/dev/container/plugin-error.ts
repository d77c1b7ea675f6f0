import type { RollupError } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { codeFrame, positionAt, toError, type Position } from '../../../shared/utils/errors.ts'
import { positionTracer } from '../../../shared/utils/source-maps.ts'
import type { MapChain } from './source-maps.ts'

/** The code that a hook is working on. */
export interface Subject {
  id: string
  code?: string
  maps?: MapChain
}

/** Maps a position in transformed code back to the source, if the source maps allow it. */
export function locate({ id, code = '', maps }: Subject, at: number | Position): { source: string; at: Position } {
  const position = typeof at === 'number' ? positionAt(code, at) : at
  const map = maps?.combine()
  const original = map && positionTracer(map)(position)
  if (original?.content && original.source === pathOf(id)) return { source: original.content, at: original.at }
  return { source: code, at: position }
}

/** An error for what a plugin threw or logged, which says the plugin, the module and the place. */
export function toPluginError(
  thrown: unknown,
  plugin: string,
  subject?: Subject,
  at?: number | Position,
): Error & RollupError {
  const error = toError(typeof thrown === 'function' ? thrown() : thrown)
  // An error from a nested call has been described where it arose.
  if (error.plugin) return error
  error.plugin = plugin
  if (!subject) return error
  error.id ??= subject.id
  if (subject.code === undefined || (error.frame && at === undefined)) return error
  const isOwnFile = pathOf(error.loc?.file ?? error.id) === pathOf(subject.id)
  const place = at ?? (isOwnFile ? (error.pos ?? error.loc) : undefined)
  if (typeof place !== 'number' && !(place && place.line > 0 && place.column >= 0)) return error
  const found = locate(subject, place)
  error.loc = { file: pathOf(subject.id), line: found.at.line, column: found.at.column }
  error.frame = codeFrame(found.source, found.at)
  return error
}
