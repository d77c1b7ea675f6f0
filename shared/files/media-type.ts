import { extname } from 'node:path'
import { once } from '../utils/lazy.ts'

const loadMime = once(async () => (await import('mime')).default)

/** Asset types that `mime` does not know. */
const MORE_TYPES: Record<string, string> = {
  '.cur': 'image/x-icon',
  '.jfif': 'image/jpeg',
  '.pjp': 'image/jpeg',
  '.pjpeg': 'image/jpeg',
}

export async function mediaTypeOf(file: string): Promise<string> {
  const extension = extname(file).toLowerCase()
  return MORE_TYPES[extension] ?? (await loadMime()).getType(extension) ?? 'application/octet-stream'
}
