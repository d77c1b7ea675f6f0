import { isBuiltin } from 'node:module'
import type { Bundler } from '../../shared/bundler/bundler.ts'
import type { Consumer } from '../../shared/bundler/common-options.ts'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { lists } from '../../shared/bundler/neighbours.ts'
import { featureOf, isOffered, offerOf } from '../../shared/contracts.ts'
import { recreateFeatures } from '../../shared/feature.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { WORKER_URL_CODE } from '../../shared/files/url-expression.ts'
import { importMetaOffsets } from '../../shared/syntax/lexer.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import type { WorkersOptions } from './options.ts'
import { commonJsConverter, packageConventions, packageResolver } from './packages.ts'

/** The hosts' own plugins, and `@rollup/plugin-commonjs`, whose state is that of one module graph. */
const NOT_SHARED = /^(?:web$|web:|vite:|commonjs(?:--resolver)?$)/

/**
 * The part of another author's plugin that a worker's build can share with the main build. Such a plugin cannot be made
 * again, since its options are private, nor listed twice, since it holds state. So a worker gets only the hooks that work
 * on one module. It is bundled while the main build runs, so the plugin's state, such as TypeScript's program, is ready.
 */
function perModuleHooksOf(plugin: Plugin): Plugin[] {
  const { name, version, enforce, resolveId, load, transform, renderChunk } = plugin
  if (featureOf(plugin) || NOT_SHARED.test(name)) return []
  // Rolldown's native plugins are only descriptions, from which each build makes its own.
  if (name?.startsWith('builtin:')) return [plugin]
  // Most `renderChunk` hooks are about the page or the main bundle, as a banner or a live-reload script is.
  const hooks = { resolveId, load, transform, renderChunk: name === 'terser' ? renderChunk : undefined }
  const shared = Object.entries(hooks).filter(([, hook]) => hook)
  return shared.length ? [{ name, version, enforce, ...Object.fromEntries(shared) }] : []
}

/** Whether a build can bundle any package, CommonJS too. */
export const bundlesPackages = (plugins: readonly Plugin[]): boolean =>
  isOffered(plugins, 'resolver') || (lists(plugins, 'node-resolve') && lists(plugins, 'commonjs'))

/** What the preset's workers get from a Rollup config: the features that it lists, and the plugins beside `web()`. */
export function inheritedFromConfig(listed: readonly Plugin[], hasOwnPlugins: boolean): Plugin[] {
  const inherited = listed.flatMap((plugin) => {
    if (featureOf(plugin)) return featureOf(plugin)!.forWorkers ? [plugin] : []
    return 'isBesidePreset' in plugin && !hasOwnPlugins ? perModuleHooksOf(plugin) : []
  })
  return recreateFeatures(inherited, (feature) => feature.build())
}

/**
 * The plugins for one worker's build: fresh copies of our features, the user's `plugins` or else the main build's
 * per-module hooks, and what is still missing for packages.
 */
export async function createWorkerPlugins(
  options: WorkersOptions,
  siblings: readonly Plugin[],
  consumer: Consumer,
  { bundler, settings }: { bundler: Bundler; settings: FileSettings },
): Promise<Plugin[]> {
  if (options.pipeline) return options.pipeline(consumer)
  const converter = { name: 'commonjs' }
  const inherited = siblings.flatMap((plugin) => {
    if (featureOf(plugin)) return featureOf(plugin)!.forWorkers ? [plugin] : []
    if (options.plugins) return []
    return plugin.name === converter.name ? [converter] : perModuleHooksOf(plugin)
  })
  const copies = recreateFeatures(inherited, (feature) => feature.build({ consumer }))
  const plugins = [...(await flattenPlugins(options.plugins?.())), ...copies.filter((plugin) => plugin !== converter)]
  const resolver = offerOf(plugins, 'resolver')
  if (bundler.hasOwnResolver) return plugins

  if (!lists(plugins, 'commonjs') && !resolver?.convertsCommonJs) {
    // It keeps its place, because Babel's helpers would make an ES module of a CommonJS file that Babel saw first.
    const at = copies.includes(converter) ? copies.indexOf(converter) : plugins.length
    plugins.splice(at, 0, await commonJsConverter(settings.sourcemap))
  }
  plugins.push(packageConventions(consumer, settings.sourcemap))
  return resolver ? plugins : [...plugins, await packageResolver(consumer, settings.root)]
}

export const keepNodeBuiltins = (): Plugin => ({
  name: 'web:worker-builtins',
  resolveId: {
    order: 'pre',
    filter: { id: /^[a-z_][\w:/]*$/ },
    handler: (source) => (isBuiltin(source) ? { id: source, external: true } : null),
  },
})

const META = 'import.meta'
const PROPERTY = /^\s*(?:(?:\?\.)?\[\s*['"]|\??\.\s*)([\w$]+)/

/** The bundlers' own replacements for `import.meta.url` need a `document`, or give nothing. */
export const replaceImportMeta = (sourcemap: boolean): Plugin => ({
  name: 'web:worker-import-meta',
  // Rolldown has no such hook, and makes an empty object of `import.meta`.
  resolveImportMeta: (property) => (property === null ? `({ url: ${WORKER_URL_CODE} })` : 'undefined'),
  transform: {
    order: 'post',
    filter: { code: META },
    async handler(code) {
      const edits = [...(await importMetaOffsets(code))].flatMap((start) => {
        if (!code.startsWith(META, start)) return []
        const end = start + META.length
        const [access, name] = PROPERTY.exec(code.slice(end, end + 200)) ?? []
        // Not starting with a parenthesis, neither can run into a line before it that has no semicolon.
        if (access === '.url') return { start, end: end + access.length, text: `"".concat${WORKER_URL_CODE}` }
        // Other properties may be constants that the bundler has yet to replace.
        return access && name !== 'url' ? [] : { start, end, text: `globalThis.Object({ url: ${WORKER_URL_CODE} })` }
      })
      return applyEdits(code, edits, sourcemap)
    },
  },
})
