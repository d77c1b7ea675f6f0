import { realpathSync } from 'node:fs'
import { dirname, isAbsolute } from 'node:path'
import type { ResolvedId } from 'rollup'
import { splitId } from '../../../shared/bundler/ids.ts'
import { serializeAnswer, type Observation } from '../../../shared/bundler/observations.ts'
import { isFile, resolvePath, toPosix } from '../../../shared/utils/paths.ts'

/** A resolution with Rollup's defaults in place. */
export const resolutionOf = (id: string, resolvedBy = 'rollup'): ResolvedId => ({
  id,
  external: false,
  attributes: {},
  meta: {},
  moduleSideEffects: true,
  syntheticNamedExports: false,
  resolvedBy,
})

/** Normalises what a `resolveId` hook returned. */
export function toResolution(
  result: string | false | Partial<ResolvedId>,
  source: string,
  plugin?: string,
): ResolvedId {
  if (result === false) return { ...resolutionOf(source, plugin), external: true }
  if (typeof result === 'string') return resolutionOf(toPosix(result), plugin)
  const resolution = Object.assign(resolutionOf('', plugin), result)
  resolution.id = toPosix(result.id!)
  resolution.meta ??= {}
  return resolution
}

/** Resolves for a module, whose code then holds only while the import leads to the same id. */
export async function observeResolution(
  { observations }: { observations: Observation[] },
  resolve: () => Promise<ResolvedId | null>,
): Promise<ResolvedId | null> {
  const resolved = await resolve()
  observations.push({ ask: async () => (await resolve())?.id, answer: serializeAnswer(resolved?.id) })
  return resolved
}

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
