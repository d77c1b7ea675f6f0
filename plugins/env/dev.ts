import { pathOf } from '../../shared/bundler/ids.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { once } from '../../shared/utils/lazy.ts'
import { checkDefine } from './check-define.ts'
import { NOT_CODE, replaceableCode, replaceIn, tryParse } from './define.ts'
import type { EnvOptions } from './options.ts'
import { pageHook } from './page.ts'
import { warnOfUnset } from './unset-variables.ts'
import { loadValues } from './values.ts'

/** Makes the replacements of a build, apart from `import.meta.hot`. The server restarts when a `.env` file changes. */
export function envDev(options: EnvOptions): Plugin {
  const isIncluded = createPathFilter(options)
  const values = once(() => loadValues(options, 'development'))
  return {
    name: 'web:env',
    // A missing variable stops the start, and not the first request.
    configureServer: () => void values(),
    buildStart() {
      checkDefine(this, options.define)
    },
    transform: {
      order: 'post',
      filter: { id: { exclude: [NOT_CODE, /[?&]direct(?:&|$)/] }, code: replaceableCode(options) },
      async handler(code, id) {
        const program = isIncluded(pathOf(id)) && tryParse(this, code)
        if (!program) return null
        await warnOfUnset(this, code, id, values())
        return replaceIn(program, code, values().replacements, options)
      },
    },
    transformIndexHtml: pageHook(values),
  }
}
