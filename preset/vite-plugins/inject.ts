import type { Plugin } from '../../shared/types/plugin.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'

/** For each global, the module whose default export stands for it, or a module and the name of its export. */
export type Injections = Record<string, string | [string, string]>

/** Rolldown's `transform.inject` on Rollup. It goes last, since an import would hide that a file is CommonJS. */
export function injectPlugins(inject: Injections = {}): Plugin[] {
  const names = Object.keys(inject)
  if (!names.length) return []
  const plugin: Plugin = {
    name: 'web:inject',
    transform: {
      order: 'post',
      filter: { code: new RegExp(names.map(escapeRegExp).join('|')) },
      async handler(source, id) {
        const { transformSync } = await import('oxc-transform')
        const options = { lang: 'js', sourceType: 'module', sourcemap: true, inject } as const
        const { code, map, errors } = transformSync(id, source, options)
        // Rollup reports code that does not parse.
        return errors.length ? null : { code, map }
      },
    },
  }
  return [plugin]
}
