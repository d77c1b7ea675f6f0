import { createHash } from 'node:crypto'

/** A short hexadecimal digest, for names and cache keys. */
export const shortHash = (content: string | Uint8Array, length = 8): string =>
  createHash('sha256').update(content).digest('hex').slice(0, length)
