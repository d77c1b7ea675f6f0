import { parameterPattern, pathOf } from '../../shared/bundler/ids.ts'
import type { Offers } from '../../shared/contracts.ts'
import type { GlobTracker } from '../../shared/files/glob-tracking.ts'
import { lexImports } from '../../shared/syntax/lexer.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits, insertAtTop, type Edit } from '../../shared/utils/edits.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { expandDynamicImport } from './dynamic-import.ts'
import { expandImportGlob } from './import-glob.ts'
import type { GlobOptions } from './options.ts'
import type { Expansion, Site } from './site.ts'

/** A glob, or an `import()` of a template or of a string that is added to. */
const MAY_LIST_FILES = /\bmeta\s*\.\s*glob\b|\bimport\s*\(\s*(?:\/[*/]|`|'[^'\n]*'\s*[+.]|"[^"\n]*"\s*[+.])/

/** Imports go first, on the first line so that line numbers hold, but after a shebang. */
function importsEdit(code: string, text: string): Edit[] {
  return text ? [insertAtTop(code, text)] : []
}

export function globPlugin(options: GlobOptions, tracker: GlobTracker): Plugin {
  const { dynamicImports = { exclude: /[\\/]node_modules[\\/]/ } } = options
  const root = resolvePath(options.root ?? '.')
  const isIncluded = createPathFilter(options)
  const expandsVariables = dynamicImports ? createPathFilter({ root, ...dynamicImports }) : (): boolean => false

  return {
    name: 'web:glob',
    ...tracker.hooks,
    api: { followsCompilers: true } satisfies Offers,
    transform: {
      filter: { id: { exclude: parameterPattern('raw') }, code: MAY_LIST_FILES },
      async handler(code, id) {
        if (!isIncluded(pathOf(id))) return null
        const site: Site = { context: this, code, id, root }
        const expansions: Expansion[] = []
        for (const found of await lexImports(code)) {
          if (found.type === 'import-meta') {
            const expansion = await expandImportGlob(site, found.start)
            if (expansion) expansions.push(expansion)
          } else if (
            found.type === 'dynamic' &&
            (found.glob || found.specifier === undefined) &&
            expandsVariables(pathOf(id))
          ) {
            expansions.push(...(await expandDynamicImport(site, found)))
          }
        }
        if (!expansions.length) return null
        const imports = importsEdit(code, expansions.map((expansion) => expansion.imports ?? '').join(''))
        const edited = await applyEdits(code, [...imports, ...expansions.map(({ edit }) => edit)], options.sourcemap)
        return { ...edited, meta: await tracker.track(this, id, [...new Set(expansions.map(({ search }) => search))]) }
      },
    },
  }
}
