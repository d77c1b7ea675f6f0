import { isAbsolute, sep } from 'node:path'
import { splitId } from '../../shared/bundler/ids.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { isFile, toPosix } from '../../shared/utils/paths.ts'

/** An id that names no file stays as it is, since only the plugin that made it up can load it. */
function inOneForm(id: string): string {
  if (!isAbsolute(id) || toPosix(id) === id) return id
  const { path, query, fragment } = splitId(id)
  return isFile(path) ? toPosix(path) + query + fragment : id
}

/**
 * On Windows, the bundlers' own resolvers and many plugins answer `C:\app\store.js` where ours answers
 * `C:/app/store.js`, and the file would run twice. So there every resolution of a build passes through this plugin.
 */
export function windowsIdsPlugins(): Plugin[] {
  if (sep === '/') return []
  const plugin: Plugin = {
    name: 'web:windows-ids',
    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        const resolved = await this.resolve(source, importer, { ...options, skipSelf: true })
        return resolved && !resolved.external ? { ...resolved, id: inOneForm(resolved.id) } : resolved
      },
    },
  }
  return [plugin]
}
