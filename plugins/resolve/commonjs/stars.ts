import type { Import } from 'es-module-lexer'
import type { PluginContext } from 'rollup'
import { SCRIPT_ID } from '../../../shared/bundler/ids.ts'
import { formatOf } from '../../../shared/commonjs/detect.ts'
import { RUNTIME_IMPORT } from '../../../shared/commonjs/generate.ts'
import type { ResolveSettings } from '../../../shared/resolver/settings.ts'
import { bindingsOf } from '../../../shared/syntax/import-clause.ts'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { applyEdits, insertAt } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { createPathFilter } from '../../../shared/utils/filter.ts'
import { isFile, isInNodeModules } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'

export const STARS_PLUGIN = 'web:commonjs-stars'

const PREFIX = '\0web:commonjs-stars/'
const MERGED = new RegExp(`^${PREFIX}`)
const STAR = /\bexport\s*\*\s*from\b/
const TWO_STARS = /\bexport\s*\*\s*from\b[\s\S]*?\bexport\s*\*\s*from\b/

type Statement = Exclude<Import, { type: 'dynamic' | 'import-meta' }>

const statementsOf = (code: string): Statement[] =>
  (lexModule(code)?.imports ?? []).filter((entry) => entry.type !== 'dynamic' && entry.type !== 'import-meta')

const starsOf = (code: string): Statement[] =>
  statementsOf(code).filter((entry) => bindingsOf(code, entry)[0]?.local === '')

/**
 * Rollup looks for a name that no module declares only in the first CommonJS module behind an `export *`. So a module
 * whose stars lead to several gets one more star ahead of those, to a module that looks in them all.
 */
export function commonJsStarsPlugin(settings: ResolveSettings): Plugin {
  if (!settings.commonjs) return { name: STARS_PLUGIN }
  const isIncluded = createPathFilter(settings)
  const files = new Map<string, 'commonjs' | Statement[]>()

  function read(id: string): 'commonjs' | Statement[] {
    const code = SCRIPT_ID.test(id) && !id.startsWith('\0') && isFile(id) ? readScript(id) : ''
    if (code && isIncluded(id) && formatOf(code, id) === 'commonjs') return 'commonjs'
    return STAR.test(code) ? starsOf(code) : []
  }

  /** For each star, the CommonJS files that it is the first to reach. It reads the disk, as `this.load` hangs in a cycle. */
  async function follow(
    context: PluginContext,
    stars: Statement[],
    importer: string,
    seen: Set<string>,
  ): Promise<string[][]> {
    const targets = await Promise.all(
      stars.map(({ specifier }) => context.resolve(specifier, importer, { skipSelf: false })),
    )
    const reached: string[][] = []
    for (const target of targets) {
      if (!target || target.external || seen.has(target.id)) {
        reached.push([])
        continue
      }
      const { id } = target
      seen.add(id)
      const file = files.get(id) ?? files.set(id, read(id)).get(id)!
      if (!isInNodeModules(id) && !id.startsWith('\0') && isFile(id)) context.addWatchFile(id)
      reached.push(file === 'commonjs' ? [id] : (await follow(context, file, id, seen)).flat())
    }
    return reached
  }

  return {
    name: STARS_PLUGIN,
    buildStart: () => files.clear(),
    resolveId: { filter: { id: MERGED }, handler: (id) => id },
    load: {
      filter: { id: MERGED },
      async handler(id) {
        const barrel = id.slice(PREFIX.length)
        const stars = starsOf(this.getModuleInfo(barrel)!.code!)
        const reached = (await follow(this, stars, barrel, new Set([barrel]))).flat()
        const imports = reached.map((file, index) => `import * as all${index} from ${jsString(file)};`)
        const values = reached.map((_, index) => `all${index}.__moduleExports`)
        const merged = `export const __moduleExports = /* @__PURE__ */ __commonJs.__mergeExports([${values.join(', ')}]);`
        return { code: [RUNTIME_IMPORT, ...imports, merged].join('\n'), syntheticNamedExports: '__moduleExports' }
      },
    },
    transform: {
      order: 'post',
      filter: { code: TWO_STARS },
      async handler(code, id) {
        const stars = starsOf(code)
        const reached = await follow(this, stars, id, new Set([id]))
        const [first, ...others] = stars.filter((_, index) => reached[index].length)
        if (!others.length) return null
        // The new star would run those modules early, so plain imports ahead of it keep the order as written.
        const ahead = statementsOf(code)
          .filter(({ start }) => start >= first.start && start <= others.at(-1)!.start)
          .map(({ start, importEnd }) => `import ${code.slice(start - 1, importEnd)};`)
        const text = `${ahead.join('')}export * from ${jsString(PREFIX + id)};`
        return applyEdits(code, [insertAt(first.importStart, text)], settings.sourcemap)
      },
    },
  }
}
