import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import type { Offers } from '../../shared/contracts.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { once } from '../../shared/utils/lazy.ts'
import { checkDefine } from './check-define.ts'
import { isDottedName, mentionPattern, NOT_CODE, replaceableCode, replaceIn, subjectOf, tryParse } from './define.ts'
import type { EnvOptions } from './options.ts'
import { pageHook } from './page.ts'
import { warnOfUnset } from './unset-variables.ts'
import { ENV, isJson, loadValues, type Replacements } from './values.ts'

/**
 * The replacements that esbuild can make as it pre-bundles, which saves parsing megabytes of packages again. Of names
 * that start alike the longest wins, so it gets all of them or none.
 */
function constantsOf(replacements: Replacements): Record<string, string> {
  const rootOf = (name: string): string => subjectOf(name).split('.')[0]
  const others = [...replacements].filter(
    ([name, code]) => !isDottedName(name) || !isJson(code) || /^(?:\[|\{(?!\}$))/.test(code),
  )
  const taken = new Set(['import', ...others.map(([name]) => rootOf(name))])
  return Object.fromEntries([...replacements].filter(([name]) => !taken.has(rootOf(name))))
}

/** Makes the replacements of a build, apart from `import.meta.hot`. The server restarts when a `.env` file changes. */
export function envDev(options: EnvOptions): Plugin {
  const isIncluded = createPathFilter(options)
  const values = once(() => loadValues(options, 'development'))
  const packageDefines = once(() => (options.include || options.exclude ? {} : constantsOf(values().replacements)))
  const leftForPackages = once(() =>
    mentionPattern(
      [ENV, ...[...values().replacements.keys()].filter((name) => !(name in packageDefines()))].filter(
        (name) => !name.endsWith('*'),
      ),
    ),
  )
  const isDone = (context: PluginContext, code: string, id: string): boolean =>
    Boolean(devEnvironmentOf(context)?.depsOptimizer?.hasDefined?.(id)) && !leftForPackages().test(code)

  return {
    name: 'web:env',
    api: { packageDefines } satisfies Offers,
    // A missing variable stops the start, and not the first request.
    configureServer: () => void values(),
    buildStart() {
      checkDefine(this, options.define)
    },
    transform: {
      order: 'post',
      filter: { id: { exclude: [NOT_CODE, /[?&]direct(?:&|$)/] }, code: replaceableCode(options) },
      async handler(code, id) {
        const program = isIncluded(pathOf(id)) && !isDone(this, code, id) && tryParse(this, code)
        if (!program) return null
        await warnOfUnset(this, code, id, values())
        return replaceIn(program, code, values().replacements, options)
      },
    },
    transformIndexHtml: pageHook(values),
  }
}
