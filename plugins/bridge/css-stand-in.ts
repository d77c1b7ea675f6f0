import { jsString } from '../../shared/escape.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { styleMetaOf } from '../css/meta.ts'

/**
 * Plugins that know their CSS only after all modules are read look this plugin up by its name, and call its `transform`
 * from `renderChunk` to replace a stylesheet's text. No build runs it.
 */
export const cssStandIn = (): Plugin => ({
  name: 'vite:css-post',
  applyToEnvironment: () => false,
  transform(css, id) {
    const style = styleMetaOf(this.getModuleInfo(id))
    if (style?.use !== 'apply') return { code: `export default ${jsString(css)}`, map: null }
    Object.assign(style, { css, map: undefined })
    return { code: '', map: null }
  },
})
