import { dirname } from 'node:path'
import type { InputOptions } from 'rollup'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { pathOf, SCRIPT_ID } from '../../shared/bundler/ids.ts'
import { getsNodeDefault } from '../../shared/commonjs/interop.ts'
import { nativeOptions } from '../../shared/resolver/locator.ts'
import type { Resolver } from '../../shared/resolver/resolver.ts'
import { STUB_ID, stubCode } from '../../shared/resolver/stubs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'
import { COMMONJS_PLUGIN } from './commonjs/plugin.ts'
import {
  hasOwnDefault,
  INTEROP,
  INTEROP_QUERY,
  lazyId,
  nativeCommonJsPlugins,
  requiredValueCode,
} from './commonjs/rolldown.ts'
import { STARS_PLUGIN } from './commonjs/stars.ts'
import { CAPITAL_EXTENSION, FILE_LOADER, fileLoader, WITH_QUERY } from './file-loader.ts'
import { requestOf, type Answer } from './hooks.ts'

/** Plain relative imports, which are most of them, are left to Rolldown. */
const SPECIAL_SPECIFIER = [/^[^.\0]/, /^\..*(?:[?#*]|\.(?:c[jt]s|json5?)$)/, STUB_ID]

const JSON_FILE = /\.json5?$/
/** `require('./data')` does not come to this plugin, so installed JSON is always ready to be required. */
const INSTALLED_JSON = /[\\/]node_modules[\\/].*\.json$/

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

  function wrappedId(file: string, source: string, importer: string, options: Parameters<typeof requestOf>[0]): string {
    if (requestOf(options).isRequire) return JSON_FILE.test(file) ? file + INTEROP_QUERY : file
    if (INTEROP.test(importer) || options.custom || !needsInterop(file)) return file
    if (options.kind === 'dynamic-import') return lazyId(file, source, importer)
    return getsNodeDefault(source, pathOf(importer)) ? file : file + INTEROP_QUERY
  }

  return {
    ...own,
    options: undefined,
    resolveDynamicImport: undefined,
    resolveId: {
      ...(typeof own.resolveId === 'object' && own.resolveId),
      filter: { id: { include: SPECIAL_SPECIFIER, exclude: leftOut } },
      handler(source, importer, options) {
        const found = resolver.resolve(source, importer, requestOf(options))
        if (!found) return null
        const id = importer && !found.external ? wrappedId(found.id, source, importer, options) : found.id
        // Rolldown does not look up the package of a file that a plugin has resolved, and needs its type for Node's default.
        const isInstalled = id.endsWith('.js') && isInNodeModules(id)
        const packageJsonPath = isInstalled ? resolver.manifests.moduleManifestOf(dirname(id)) : undefined
        return { ...answer(this, { ...found, id }, source, importer), ...(packageJsonPath && { packageJsonPath }) }
      },
    },
    load: { filter: { id: STUB_ID }, handler: stubCode },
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
    .filter(({ name }) => name !== STARS_PLUGIN)
    .flatMap((plugin) => (plugin.name === COMMONJS_PLUGIN ? nativeCommonJsPlugins(resolver, options) : plugin))
    .map((plugin) => (plugin.name === own.name ? nativePlugin(own, resolver, answer, leftOut) : plugin))
    .map((plugin) => (plugin.name === FILE_LOADER ? fileLoader([WITH_QUERY, CAPITAL_EXTENSION]) : plugin))
  // A plugin that follows the graph, as Module Federation does, would wait for the imports that a lazy barrel skips.
  const lazyBarrel = !plugins.some((plugin) => plugin.moduleParsed)
  return {
    ...options,
    plugins,
    platform: stated.platform ?? (settings.runsInNode ? 'node' : 'browser'),
    resolve: { ...nativeOptions(settings), alias, ...stated.resolve },
    experimental: { lazyBarrel, ...stated.experimental },
  } as InputOptions
}
