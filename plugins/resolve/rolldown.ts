import type { InputOptions } from 'rollup'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { SCRIPT_ID } from '../../shared/bundler/ids.ts'
import { formatOf } from '../../shared/commonjs/detect.ts'
import { marksEsModule } from '../../shared/commonjs/export-names.ts'
import { nativeOptions } from '../../shared/resolver/locator.ts'
import type { Resolver } from '../../shared/resolver/resolver.ts'
import { STUB_ID, stubCode } from '../../shared/resolver/stubs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { escapeRegExp, jsString } from '../../shared/utils/escape.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { readScript } from '../../shared/utils/text.ts'
import { COMMONJS_PLUGIN } from './commonjs/plugin.ts'
import { STARS_PLUGIN } from './commonjs/stars.ts'
import { CAPITAL_EXTENSION, FILE_LOADER, fileLoader, WITH_QUERY } from './file-loader.ts'
import { requestOf, type Answer } from './hooks.ts'

/** Plain relative imports, which are most of them, are left to Rolldown. */
const SPECIAL_SPECIFIER = [/^[^.\0]/, /^\..*(?:[?#*]|\.(?:c[jt]s|json5?)$)/, STUB_ID]

const INTEROP_QUERY = '?cjs-interop'
const INTEROP = /\?cjs-interop$/

const JSON_FILE = /\.json5?$/
/** `require('./data')` does not come to this plugin, so installed JSON is always ready to be required. */
const INSTALLED_JSON = /[\\/]node_modules[\\/].*\.json$/

/** Makes `require` give a module's default export, where it would give the namespace. */
const requiredValueCode = (file: string): string => `export { default as "module.exports" } from ${jsString(file)}`

/** Whether a CommonJS file has a `default` of its own, as one that was compiled from an ES module may. */
function hasOwnDefault(file: string, resolver: Resolver): boolean {
  if (!/\.c?js$/.test(file) || !isFile(file)) return false
  const code = readScript(file)
  return marksEsModule(code, file, resolver) && formatOf(code, file) === 'commonjs'
}

/**
 * For an importer in a `"type": "module"` package, Rolldown ignores `__esModule`, as Node does. This module is in
 * no package, so its default export is the one that Rollup and the dev server give.
 */
const interopCode = (file: string): string =>
  JSON_FILE.test(file)
    ? requiredValueCode(file)
    : `export { default } from ${jsString(file)}\nexport * from ${jsString(file)}`

/**
 * The files of the imports that nearly every module of an app has: a deduped framework and its JSX runtime. Each leads
 * to one file from anywhere, so Rolldown can be told in advance, and need not call into JavaScript for them.
 */
function fixedImports(resolver: Resolver): [specifier: string, file: string][] {
  const { dedupe, consumer, tsconfigPaths, root } = resolver.settings
  // Rolldown always puts a tsconfig's `paths` first.
  if (consumer !== 'client' || !tsconfigPaths) return []
  const specifiers = dedupe.flatMap((name) => [name, `${name}/jsx-runtime`])
  return specifiers.flatMap((specifier) => {
    const [found, ...others] = [`${root}/index.js`, `${root}/node_modules/index.js`].flatMap((importer) =>
      [false, true].map((isRequire) => resolver.resolve(specifier, importer, { isRequire })),
    )
    const isScript = found?.manifest && !found.external && SCRIPT_ID.test(found.id) && !/[?#]/.test(found.id)
    return isScript && others.every((other) => other?.id === found.id) ? [[specifier, found.id] as const] : []
  })
}

function nativePlugin(own: Plugin, resolver: Resolver, answer: Answer, leftOut: RegExp[]): Plugin {
  const needsInterop = memoize((file: string): boolean => hasOwnDefault(file, resolver))
  return {
    ...own,
    options: undefined,
    resolveDynamicImport: undefined,
    resolveId: {
      ...(typeof own.resolveId === 'object' && own.resolveId),
      filter: { id: { include: SPECIAL_SPECIFIER, exclude: leftOut } },
      handler(source, importer, options) {
        const request = requestOf(options)
        const found = resolver.resolve(source, importer, request)
        if (!found) return null
        const isImport = importer && !INTEROP.test(importer) && !request.isRequire && !options.custom
        const isWrapped = isImport ? needsInterop(found.id) : request.isRequire && JSON_FILE.test(found.id)
        const id = isWrapped && !found.external ? found.id + INTEROP_QUERY : found.id
        return answer(this, { ...found, id }, source, importer)
      },
    },
    load: {
      filter: { id: [STUB_ID, INTEROP] },
      handler: (id) => (STUB_ID.test(id) ? stubCode(id) : interopCode(id.slice(0, -INTEROP_QUERY.length))),
    },
    transform: {
      order: 'post',
      filter: { id: INSTALLED_JSON, code: /^export default /m },
      handler: (code, id) => ({ code: `${code}\n${requiredValueCode(id)}`, map: null }),
    },
  }
}

/** Hands relative imports, barrels and CommonJS to Rolldown, which needs no call into JavaScript for them. */
export async function withNativeResolver(
  options: InputOptions,
  own: Plugin,
  resolver: Resolver,
  answer: Answer,
): Promise<InputOptions> {
  const { settings } = resolver
  const stated = options as { resolve?: object; platform?: string; experimental?: object }
  const fixed = stated.resolve ? [] : fixedImports(resolver).filter(([, file]) => !hasOwnDefault(file, resolver))
  const alias = Object.fromEntries(fixed.map(([specifier, file]) => [`${specifier}$`, file]))
  const leftOut = fixed.map(([specifier]) => new RegExp(`^${escapeRegExp(specifier)}$`))
  const plugins = (await flattenPlugins(options.plugins as Plugin[]))
    .filter(({ name }) => name !== COMMONJS_PLUGIN && name !== STARS_PLUGIN)
    .map((plugin) => (plugin.name === own.name ? nativePlugin(own, resolver, answer, leftOut) : plugin))
    .map((plugin) => (plugin.name === FILE_LOADER ? fileLoader([WITH_QUERY, CAPITAL_EXTENSION]) : plugin))
  return {
    ...options,
    plugins,
    platform: stated.platform ?? (settings.runsInNode ? 'node' : 'browser'),
    resolve: { ...nativeOptions(settings), alias, ...stated.resolve },
    experimental: { lazyBarrel: true, ...stated.experimental },
  } as InputOptions
}
