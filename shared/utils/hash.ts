import type { Hash } from 'node:crypto'

/** Starts a hash. Node's crypto module is loaded only now, as it would be a fifth of a plugin's import time. */
export const createHash = (algorithm: string): Hash => process.getBuiltinModule('node:crypto').createHash(algorithm)

/** A short hexadecimal digest, for names and cache keys. */
export const shortHash = (content: string | Uint8Array, length = 8): string =>
  createHash('sha256').update(content).digest('hex').slice(0, length)
