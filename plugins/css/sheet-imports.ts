import { addParameter } from '../../shared/bundler/ids.ts'
import { attributePattern, attributesToQueries } from '../../shared/syntax/import-attributes.ts'
import { lexImports } from '../../shared/syntax/lexer.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits, type Edit } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import type { CssPluginOptions } from './options.ts'
import { APPLY_PARAMETER } from './request.ts'
import type { StyleSources } from './sources.ts'

/** The plugins that put what an import's form says into its query. They run last, on plain JavaScript. */
export const importRewriters = (options: CssPluginOptions, sources: StyleSources): Plugin[] => [
  sheetImports(options),
  ...(options.exportText ? [bareImports(options, sources)] : []),
]

/** Turns `with { type: 'css' }` into `?sheet`. */
const sheetImports = ({ sourcemap }: CssPluginOptions): Plugin => ({
  name: 'web:css-sheets',
  transform: {
    order: 'post',
    filter: { code: attributePattern('css') },
    handler: async (code) => applyEdits(code, await attributesToQueries(code, { css: 'sheet' }), sourcemap),
  },
})

/** `import './a.css'` takes no text, so it applies the styles whatever `exportText` says. */
const bareImports = ({ sourcemap }: CssPluginOptions, sources: StyleSources): Plugin => ({
  name: 'web:css-bare-imports',
  transform: {
    order: 'post',
    filter: { code: /\bimport\s*["']/ },
    async handler(code, importer) {
      const edits: Edit[] = []
      for (const found of await lexImports(code)) {
        if (found.type !== 'static' || !/^import\s*["']$/.test(code.slice(found.importStart, found.start))) continue
        const resolved = await this.resolve(found.specifier, importer)
        if (!resolved || resolved.external || !sources.requestOf(this, resolved.id)?.isTextByOption) continue
        const text = jsString(addParameter(resolved.id, APPLY_PARAMETER))
        edits.push({ start: found.start - 1, end: found.end + 1, text })
      }
      return applyEdits(code, edits, sourcemap)
    },
  },
})
