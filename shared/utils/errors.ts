import type { RollupError, RollupLog } from 'rollup'
import { pathOf } from '../bundler/ids.ts'
import { relativePath } from './paths.ts'

/** Lines count from 1 and columns from 0, as in Rollup. */
export interface Position {
  line: number
  column: number
}

export interface Problem {
  /** Stable, for programs: `GLOB_NOT_LITERAL`. */
  code: string
  /** What is wrong, as a sentence. */
  cause: string
  /** What to do about it, as a sentence. */
  remedy: string
  /** The file or module id. */
  file?: string
  /** The file's text, which gives a code frame. */
  source?: string
  /** An offset into `source`, or a position. */
  at?: number | Position
}

export function positionAt(source: string, offset: number): Position {
  const lines = source.slice(0, offset).split('\n')
  return { line: lines.length, column: lines.at(-1)!.length }
}

const FRAME_WIDTH = 120

export function codeFrame(source: string, { line, column }: Position): string {
  const first = Math.max(1, line - 2)
  const lines = source.split(/\r?\n/, line + 2).slice(first - 1)
  const gutter = String(first + lines.length - 1).length
  // A minified line is cut to the part around the position.
  const left = Math.max(0, column - FRAME_WIDTH + 20)
  return lines
    .map((text, index) => {
      const row = `${String(first + index).padStart(gutter)}: ${text.slice(left, left + FRAME_WIDTH).replaceAll('\t', ' ')}`
      return first + index === line ? `${row}\n${' '.repeat(gutter + 2 + column - left)}^` : row
    })
    .join('\n')
}

/** A file as messages name it: relative to the working folder. */
export const displayPath = (file: string): string =>
  file.startsWith('\0') ? file.slice(1) : relativePath(process.cwd(), file)

/**
 * An `onLog` hook. Rollup puts the module that is being transformed ahead of a warning's message. A `problem` starts
 * with its own place, which is the better one: it has no query, and may be in a file that the module includes.
 */
export function dropRepeatedPlace(_level: string, log: RollupLog): void {
  if (!('remedy' in log) || !log.id) return
  const position = log.loc ? ` (${log.loc.line}:${log.loc.column})` : ''
  const file = displayPath(log.loc?.file ?? pathOf(log.id))
  log.message = log.message.replace(`${displayPath(log.id)}${position}: ${file}`, () => file)
}

/** An error that reads `file:line:column: cause` and then the remedy. Throw it, or give it to `this.error` or `this.warn`. */
export function problem({ code, cause, remedy, file, source, at }: Problem): Error & RollupError {
  const position = typeof at === 'number' ? positionAt(source ?? '', at) : at
  const path = file && pathOf(file)
  const place = path ? `${displayPath(path)}${position ? `:${position.line}:${position.column + 1}` : ''}: ` : ''
  return Object.assign(new Error(`${place}${cause}\n${remedy}`), {
    code,
    remedy,
    ...(path && { id: path }),
    ...(position && { loc: { file: path, ...position } }),
    ...(position && source !== undefined && { frame: codeFrame(source, position) }),
  })
}

/** The result of a step that is allowed to fail, or `undefined` if it throws. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}

/** Whatever was thrown, as an error that can take more properties. */
export const toError = (thrown: any): Error & RollupError =>
  thrown instanceof Error && Object.isExtensible(thrown)
    ? thrown
    : Object.assign(new Error(thrown?.message ?? String(thrown)), typeof thrown === 'object' && thrown)
