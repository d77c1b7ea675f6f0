import { closeSync, openSync, readSync, statSync } from 'node:fs'
import { createHash, shortHash } from '../utils/hash.ts'
import { isFile } from '../utils/paths.ts'

const LENGTH = 32

export const digestOf = (content: string | Uint8Array): string => shortHash(content, LENGTH)

/** Reads the file piece by piece, as a public folder can hold videos. Gives nothing if there is no such file. */
export function digestOfFile(file: string): string | undefined {
  if (!isFile(file)) return undefined
  const hash = createHash('sha256')
  const piece = Buffer.allocUnsafe(64 * 1024)
  const descriptor = openSync(file, 'r')
  try {
    for (let size; (size = readSync(descriptor, piece));) hash.update(piece.subarray(0, size))
  } finally {
    closeSync(descriptor)
  }
  return hash.digest('hex').slice(0, LENGTH)
}

export const haveSameContent = (one: string, other: string): boolean =>
  isFile(one) &&
  isFile(other) &&
  statSync(one).size === statSync(other).size &&
  digestOfFile(one) === digestOfFile(other)
