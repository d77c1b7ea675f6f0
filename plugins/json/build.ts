import { extensionPattern, FOREIGN_REQUEST, removeParameters, splitId } from '../../shared/bundler/ids.ts'
import type { Offers } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'
import { jsonModule } from './module.ts'
import type { JsonPluginOptions } from './options.ts'
import { parseJson, parseJson5 } from './parse.ts'

const JSON_ID = extensionPattern(['json5?'])
const filter = { id: { include: JSON_ID, exclude: FOREIGN_REQUEST } }

/** Text that starts as a JSON value does, after the comments that JSON5 allows. */
const STARTS_AS_DATA = /^(?:\s|\/\/.*(?!.)|\/\*(?:[^*]|\*(?!\/))*\*\/)*[[{"'\d-]/

/** Whether another plugin has made a module of the file already. JSON has no `export` at the start of a statement. */
const isModule = (code: string): boolean => !STARTS_AS_DATA.test(code) && /(?:^|[;\n])\s*export[\s{*]/.test(code)

export function jsonBuild(options: JsonPluginOptions): Plugin {
  const isIncluded = createPathFilter(options)

  return {
    name: 'web:json',
    api: { yieldsTo: ['json'] } satisfies Offers,
    resolveId: {
      filter,
      order: 'pre',
      // Rollup 5 would make a second module, with a second value, of a file that is also imported without the attribute.
      async handler(source, importer, request) {
        if (request.attributes?.type !== 'json' || parseInt(this.meta.rollupVersion) < 5) return null
        const resolved = await this.resolve(source, importer, request)
        if (!resolved || resolved.external || !isIncluded(splitId(resolved.id).path)) return resolved
        return { ...resolved, id: removeParameters(resolved.id, 'attributes'), attributes: {} }
      },
    },
    load: {
      filter,
      // Last, so that other plugins can supply the text.
      order: 'post',
      handler(id) {
        const { path } = splitId(id)
        if (!/\.json5?$/i.test(path) || !isIncluded(path) || !isFile(path)) return null
        this.addWatchFile(path)
        return readText(path)
      },
    },
    transform: {
      filter,
      handler(code, id) {
        const { path, query } = splitId(id)
        const extension = /\.(json5?)$/i.exec(path)?.[1] ?? /[?&]lang\.(json5?)(?:&|$)/.exec(query)?.[1]
        if (!extension || !isIncluded(path) || isModule(code)) return null
        const text = code.replace(/^\ufeff/, '')
        const value = extension.length > 4 ? parseJson5(text, id) : parseJson(text, id)
        return {
          code: jsonModule(value, options, id),
          map: { mappings: '' },
          moduleType: 'js',
          moduleSideEffects: false,
        }
      },
    },
  }
}
