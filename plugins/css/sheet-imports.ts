import { applyEdits } from '../../shared/edits.ts'
import { attributePattern, attributesToQueries } from '../../shared/import-attributes.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { CssPluginOptions } from './options.ts'

/** Turns `with { type: 'css' }` into `?sheet`. It runs late, when the importer is plain JavaScript. */
export const sheetImports = ({ sourcemap }: CssPluginOptions): Plugin => ({
  name: 'web:css-sheets',
  transform: {
    filter: { code: attributePattern('css') },
    handler: async (code) => applyEdits(code, await attributesToQueries(code, { css: 'sheet' }), sourcemap),
  },
})
