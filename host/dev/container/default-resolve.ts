import { realpathSync } from 'node:fs'
import { dirname, isAbsolute } from 'node:path'
import { splitId } from '../../../shared/bundler/ids.ts'
import { isFile, resolvePath, toPosix } from '../../../shared/utils/paths.ts'

/** What Rollup does when no plugin resolves a path. A path from the root comes first, as that is how URLs arrive. */
export function resolveByDefault(source: string, importer: string | undefined, root: string): string | undefined {
  const isRelative = /^\.\.?\//.test(source)
  if (!isRelative && !isAbsolute(source)) return undefined
  for (const id of isRelative ? [resolvePath(importer ? dirname(importer) : root, source)] : [root + source, source]) {
    const { path, query } = splitId(id)
    const file = [path, `${path}.mjs`, `${path}.js`].find(isFile)
    if (file) return toPosix(realpathSync(file)) + query
  }
  return undefined
}
