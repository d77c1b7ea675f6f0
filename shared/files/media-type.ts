import { once } from '../lazy.ts'

const loadMime = once(async () => (await import('mime')).default)

export const mediaTypeOf = async (file: string): Promise<string> =>
  (await loadMime()).getType(file) ?? 'application/octet-stream'
