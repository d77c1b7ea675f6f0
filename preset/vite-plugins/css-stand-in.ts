import type { ModuleInfo } from 'rollup'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsString } from '../../shared/utils/escape.ts'

/** Finds the compiled stylesheet of a module. */
export type StyleLookup = (module: ModuleInfo | null) => { css: string; use: string } | undefined

/**
 * Plugins that know their CSS only after all modules are read look this plugin up by its name, and call its `transform`
 * from `renderChunk` to replace a stylesheet's text. No build runs it.
 */
export const cssStandIn = (styleOf: StyleLookup): Plugin => ({
  name: 'vite:css-post',
  applyToEnvironment: () => false,
  transform(css, id) {
    const style = styleOf(this.getModuleInfo(id))
    if (style?.use !== 'apply') return { code: `export default ${jsString(css)}`, map: null }
    Object.assign(style, { css, map: undefined })
    return { code: '', map: null }
  },
})
