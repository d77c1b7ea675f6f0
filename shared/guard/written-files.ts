/** What the builds of this process have written. Those of one config run in one process, and know each other by this. */
import { closeSync, fstatSync, lstatSync, openSync, unlinkSync, writeSync, type Stats } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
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

/** Files may be stamped by a clock that lags by up to one tick: 10 ms on Linux before 6.13, 16 ms on Windows. */
const MAX_FILE_CLOCK_LAG = 17

const POLL_MS = 0.25

/**
 * Returns once any file that is written from now on `isAfter` the given time. It reads the file clock off a file of its
 * own, so where that clock is exact, it takes only the rest of the millisecond.
 */
export function passFileClock(time: number): void {
  const path = join(tmpdir(), `rollup-web-clock-${process.pid}-${Math.random().toString(36).slice(2)}`)
  const probe = attempt(() => openSync(path, 'wx'))
  const hasPassed = (file: number): boolean => (writeSync(file, '.'), isAfter(fstatSync(file).ctimeMs, time))
  const never = new Int32Array(new SharedArrayBuffer(4))
  for (const began = process.uptime(); (process.uptime() - began) * 1000 < MAX_FILE_CLOCK_LAG;) {
    if (probe !== undefined && attempt(() => hasPassed(probe))) break
    Atomics.wait(never, 0, 0, POLL_MS)
  }
  if (probe !== undefined) attempt(() => (closeSync(probe), unlinkSync(path)))
}

const written = new Map<string, Written & { stamp?: string }>()

export const noteWritten = (path: string, outputId: string, isCopy: boolean): void =>
  void written.set(path, { outputId, isCopy, at: Date.now(), stamp: stampOf(statsOf(path)) })

/** Takes a real path, and answers only while that still holds what was written. */
export function writtenTo(path: string): Written | undefined {
  const entry = written.get(path)
  return entry?.stamp && entry.stamp === stampOf(statsOf(path)) ? entry : undefined
}
