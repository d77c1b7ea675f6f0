import { isAbsolute } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { readScript } from '../../shared/utils/text.ts'

export const FILE_LOADER = 'web:load-file'

/** Ids with a query. A bundler would look for a file with the query in its name. */
export const WITH_QUERY = /^[^\0].*[?#]/

/** Rolldown knows a language only by an extension in lower case. */
export const CAPITAL_EXTENSION = /^[^\0].*\.(?:[CM]?TS|[JT]SX|Tsx?|Jsx)$/

/** Rollup reads each file in four trips through the thread pool, which takes a tenth of a large build. */
const SCRIPT = /^[^\0].*\.(?:[cm]?[jt]s|[jt]sx)$/

/** Reads the files that no other plugin loads. */
export const fileLoader = (ids: RegExp[] = [WITH_QUERY, SCRIPT]): Plugin => ({
  name: FILE_LOADER,
  load: {
    order: 'post',
    filter: { id: ids },
    handler(id) {
      const path = pathOf(id)
      if (!isAbsolute(path) || !isFile(path)) return null
      this.addWatchFile(path)
      // Rolldown tells the language by the end of the id, where a query hides it.
      const isPlain = path === id && !CAPITAL_EXTENSION.test(id)
      const moduleType = isPlain ? undefined : /\.[cm]?(tsx?|jsx)$/.exec(path.toLowerCase())?.[1]
      return { code: readScript(path), ...(moduleType && { moduleType }) }
    },
  },
})
