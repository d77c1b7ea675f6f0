/** In dev, a Rollup config's external comes from where its build takes it: a global of the page, or a URL. */
import type { OutputOptions, RollupOptions } from 'rollup'
import { isListedAsExternal } from '../shared/bundler/externals.ts'
import type { PreBundledMeta } from '../shared/commonjs/importers.ts'
import { NAMESPACE_EXPORT } from '../shared/commonjs/runtime.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import { jsString } from '../shared/utils/escape.ts'
import { toArray } from '../shared/utils/objects.ts'

export const DEV_EXTERNALS = 'web:externals'
const GLOBAL = '\0web:global:'
const GLOBAL_ID = new RegExp(`^${GLOBAL}`)

/** A global's members are known only at run time, like CommonJS exports, so importers are rewritten in the same way. */
const READ_AT_RUN_TIME: PreBundledMeta = { preBundled: { commonJsNames: new Set() } }

const lookUp = (table: OutputOptions['globals'], id: string): string | undefined =>
  typeof table === 'function' ? table(id) : table && Object.hasOwn(table, id) ? table[id] : undefined

/** A library's demo page may have no such global. The installed package then takes its place. */
function globalCode(source: string, output: OutputOptions, isInstalled: boolean): string {
  const name = lookUp(output.globals, source)!
  const path = name.split('.').map((key) => `[${jsString(key)}]`)
  const interop = (typeof output.interop === 'function' ? output.interop(source) : output.interop) ?? 'default'
  const hasOwnDefault = { auto: '__value.__esModule', compat: `'default' in Object(__value)`, esModule: 'true' }
  const missing = `The page has no global ${name}, which output.globals names for "${source}". Load its script first.`
  return [
    isInstalled ? `import * as __installed from ${jsString(source)}` : 'const __installed = undefined',
    'let __value',
    // An iife has the name as code, so it also finds a `const` of another script.
    `try { __value = ${output.format === 'iife' ? name : `globalThis${path.join('')}`} } catch {}`,
    `if (__value === undefined && !__installed) throw new ReferenceError(${jsString(missing)})`,
    `const __namespace = __value === undefined ? __installed : Object.setPrototypeOf({`,
    `  ...__value, default: ${hasOwnDefault[interop as 'auto'] ?? 'false'} ? __value.default : __value`,
    `}, Object.create(Object(__value), { 'module.exports': { value: __value } }))`,
    `export { __namespace as ${NAMESPACE_EXPORT} }`,
    'export default __namespace.default',
  ].join('\n')
}

export function devExternals({ external, output }: RollupOptions, root: string): Plugin[] {
  const outputs = toArray(output)
  const withGlobals = outputs.find(({ format, globals }) => globals && (format === 'iife' || format === 'umd'))
  const withPaths = outputs.find(({ paths }) => paths)
  if (!withGlobals && !withPaths) return []
  const fromRoot = `${root}/index.js`

  const plugin: Plugin = {
    name: DEV_EXTERNALS,
    resolveId: {
      order: 'pre',
      filter: { id: [/^[^./\0]/, GLOBAL_ID] },
      async handler(source, importer, options) {
        // The facade of an `export *` imports the module by its id.
        if (source.startsWith(GLOBAL)) return { id: source, meta: READ_AT_RUN_TIME }
        if (!importer) return null
        if (importer.startsWith(GLOBAL)) return this.resolve(source, fromRoot, options)
        const isListed = isListedAsExternal(external, source, importer)
        const url = isListed ? lookUp(withPaths?.paths, source) : undefined
        if (url && /^(?:https?:)?\/\//.test(url)) return { id: url, external: true }
        const globals = withGlobals?.globals
        if ((!isListed && typeof globals === 'function') || !lookUp(globals, source)) return null
        // Rollup also leaves out what it cannot find.
        if (!isListed && (await this.resolve(source, importer, options))) return null
        return { id: GLOBAL + source, meta: READ_AT_RUN_TIME }
      },
    },
    load: {
      filter: { id: GLOBAL_ID },
      async handler(id) {
        const source = id.slice(GLOBAL.length)
        const installed = await this.resolve(source, fromRoot)
        return globalCode(source, withGlobals!, Boolean(installed && !installed.external))
      },
    },
  }
  return [plugin]
}
