import { readFileSync, statSync } from 'node:fs'
import { problem } from '../utils/errors.ts'
import { isFile } from '../utils/paths.ts'

const MEBIBYTE = 2 ** 20
export const MAX_INLINE_BYTES: number = 64 * MEBIBYTE

const LFS_POINTER = /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\//

/** Whether a file is only Git LFS's pointer to the real content. */
export const isLfsPointer = (content: Buffer): boolean => LFS_POINTER.test(content.toString('latin1', 0, 64))

export function assertFileExists(file: string): void {
  if (isFile(file)) return
  const remedy = 'Create it, or correct the path that refers to it.'
  throw problem({ code: 'FILE_NOT_FOUND', file, cause: 'This file does not exist.', remedy })
}

export function assertInlinable(file: string, size: number): void {
  if (size <= MAX_INLINE_BYTES) return
  throw problem({
    code: 'INLINE_TOO_LARGE',
    file,
    cause: `The file has ${Math.ceil(size / MEBIBYTE)} MiB, and at most ${MAX_INLINE_BYTES / MEBIBYTE} MiB can be inlined.`,
    remedy: 'Refer to it by URL (?url or ?no-inline), and fetch it.',
  })
}

/** Reads a file whose content goes into code. One that is too large is refused before it is read. */
export function readForInlining(file: string): Buffer {
  assertFileExists(file)
  assertInlinable(file, statSync(file).size)
  return readFileSync(file)
}
