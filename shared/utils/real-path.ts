import { realpathSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { resolvePath, toPosix } from './paths.ts'

/**
 * Where an absolute path leads: through links and short names, in the letter case of the disk.
 * The part of it that does not exist stays as it is.
 */
export function realPath(file: string): string {
  const missing: string[] = []
  for (let existing = file; dirname(existing) !== existing; existing = dirname(existing)) {
    try {
      const real = realpathSync.native(existing)
      return missing.length ? resolvePath(real, missing.toReversed().join('/')) : toPosix(real)
    } catch {
      missing.push(basename(existing))
    }
  }
  return resolvePath(file)
}
