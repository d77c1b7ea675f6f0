import { posix } from 'node:path'
import { encodePath, isRelativeBase, joinUrl } from '../../shared/utils/urls.ts'
import { sourceKey, withImports, type Described } from './entries.ts'

/** For each module, the URLs that a server-rendered page should preload if it used that module. */
export function describeModules({ bundle, settings, needsOf }: Described): Map<string, string[]> {
  const toUrl = (fileName: string): string =>
    joinUrl(isRelativeBase(settings.base) ? '/' : settings.base, encodePath(fileName))
  const modules = new Map<string, string[]>()
  for (const chunk of Object.values(bundle).filter((file) => file.type === 'chunk')) {
    const { stylesheets, allStylesheets, assets } = needsOf(chunk)
    // The page itself links an entry and its stylesheets.
    const urls = [...(chunk.isEntry ? [] : [chunk.fileName, ...stylesheets]), ...assets].map(toUrl)
    for (const id of chunk.moduleIds) modules.set(sourceKey(id, settings.root), urls)
    if (!chunk.isDynamicEntry) continue
    // Renderers look up the stylesheets of a lazy chunk's imports by its file name.
    const entries = withImports(chunk, bundle).filter((other) => other.isEntry)
    const linked = new Set(entries.flatMap((entry) => needsOf(entry).allStylesheets))
    modules.set(posix.basename(chunk.fileName), allStylesheets.filter((name) => !linked.has(name)).map(toUrl))
  }
  return modules
}
