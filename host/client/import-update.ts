import type { Update } from '../../shared/types/hot.ts'
import type { ModuleNamespace } from './hot/context.ts'
import { baseUrl } from './settings.ts'

type Importer = (url: string) => Promise<ModuleNamespace>

/** The URL is to the letter what importers write for this version, or the module would run twice. */
export function importUpdatedModule({
  acceptedPath,
  timestamp,
  explicitImportRequired,
}: Update): Promise<ModuleNamespace> {
  const marks = `?t=${timestamp}${explicitImportRequired ? '&import' : ''}`
  const url = baseUrl + acceptedPath.slice(1).replace(/\?|$/, (mark) => (mark ? `${marks}&` : marks))
  // A page whose modules came in batches has its own way to import.
  const importBatched = (globalThis as Record<symbol, Importer | undefined>)[Symbol.for('rollup-web.import')]
  return importBatched ? importBatched(url) : import(url)
}
