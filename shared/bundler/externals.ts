import type { ExternalOption } from 'rollup'
import { toArray } from '../utils/objects.ts'

/** Whether Rollup's `external` option takes an import, by its specifier or else by the id that it resolves to. */
export function isListedAsExternal(
  external: ExternalOption | undefined,
  source: string,
  importer?: string,
  isResolved = false,
): boolean {
  if (typeof external === 'function') return Boolean(external(source, importer, isResolved))
  return toArray(external).some((entry) => (typeof entry === 'string' ? entry === source : source.search(entry) >= 0))
}
