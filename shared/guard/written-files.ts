/** What the builds of this process have written. Those of one config run in one process, and know each other by this. */
import { lstatSync, type Stats } from 'node:fs'
import { attempt } from '../utils/errors.ts'

export interface Written {
  /** The build and output that made it. */
  outputId: string
  /** It is the copy of a public file. */
  isCopy: boolean
  at: number
}

/** Gives nothing where a part of the path is a file, or the name is too long. */
export const statsOf = (path: string): Stats | undefined => attempt(() => lstatSync(path, { throwIfNoEntry: false }))

/** A value that changes when a file is written, but not when it is linked, renamed or brought back. */
export const stampOf = (stats: Stats | undefined): string | undefined =>
  stats && `${stats.size}:${Math.round(stats.mtimeMs)}`

/** `Date.now()` drops the fraction of a millisecond that a file's times have. */
export const isAfter = (fileTime: number, time: number): boolean => fileTime >= time + 1

/** Files are stamped by a clock that lags by up to one tick: 10 ms on Linux, 16 ms on Windows. */
const MAX_FILE_CLOCK_LAG = 17

/** Blocks until any file that is written from now on `isAfter` the time of this call. */
export const waitForFileClock = (): void =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, MAX_FILE_CLOCK_LAG)

const written = new Map<string, Written & { stamp?: string }>()

export const noteWritten = (path: string, outputId: string, isCopy: boolean): void =>
  void written.set(path, { outputId, isCopy, at: Date.now(), stamp: stampOf(statsOf(path)) })

/** Takes a real path, and answers only while that still holds what was written. */
export function writtenTo(path: string): Written | undefined {
  const entry = written.get(path)
  return entry?.stamp && entry.stamp === stampOf(statsOf(path)) ? entry : undefined
}
