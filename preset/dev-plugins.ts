/** What a dev server's plugins need beyond the features' adapters. */
import { COMMONJS_PLUGIN } from '../plugins/resolve/commonjs/plugin.ts'
import { resolve } from '../plugins/resolve/index.ts'
import { transpile } from '../plugins/transpile/index.ts'
import type { Setup } from '../shared/bundler/config-mapping.ts'
import { lists } from '../shared/bundler/neighbours.ts'
import { IMPORTS_PLUGIN } from '../shared/commonjs/importers.ts'
import { compilerFor, featureOf, isOffered } from '../shared/contracts.ts'
import { createParts, definitionOf } from '../shared/feature.ts'
import type { FileOptions } from '../shared/files/options.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import { toArray } from '../shared/utils/objects.ts'
import { devExternals } from './dev-externals.ts'

/** `@rollup/plugin-commonjs` needs the whole graph, and a dev server has one module at a time. Ours converts instead. */
function withDevConverter(plugins: Plugin[], { common }: Setup): Plugin[] {
  if (!lists(plugins, 'commonjs')) return plugins
  const isConverter = ({ name }: Plugin): boolean => name === COMMONJS_PLUGIN || name === IMPORTS_PLUGIN
  const feature = featureOf([...plugins, ...resolve(common)].find((plugin) => isOffered([plugin], 'resolver'))!)!
  const others = plugins.filter((plugin) => plugin.name !== 'commonjs' && !isConverter(plugin))
  // Without their feature, so that no one takes the rest of it to be there.
  const converters = feature.dev({ commonjs: true }).filter(isConverter)
  return [...others, ...converters.map((plugin) => ({ ...plugin, api: undefined }))]
}

/** These write their files when a build ends, so in dev their URLs lead nowhere. */
function warnOfUnservedFiles(plugins: Plugin[], { config }: Setup): void {
  const warn = (name: string, ours: string): void =>
    config.logger.warnOnce(
      `@rollup/plugin-${name} writes large files only in a build, so the dev server cannot serve them. Use ${ours}() in its place.`,
    )
  if (lists(plugins, 'url') && !isOffered(plugins, 'assetOptions')) warn('url', 'assets')
  if (lists(plugins, 'wasm')) warn('wasm', 'wasm')
}

/** A feature's options in dev. The server decides who runs the code and where it is served. */
export function devOptions(options: object, { files: { root, consumer, base, origin } }: Setup): FileOptions {
  return { root, ...options, consumer, base, origin }
}

/** Adds plugins for what Rollup does by itself in a build: its `jsx` option, and the globals of externals. */
export function withRollupBuiltIns(pipeline: Plugin[], setup: Setup): Plugin[] {
  const { build, consumer, isRollupConfig, root } = setup.config
  const needsCompiler = isRollupConfig && build.rollupOptions.jsx && !compilerFor(pipeline, 'jsx')
  const compiler = needsCompiler ? createParts(definitionOf(transpile), 'dev', devOptions({}, setup)) : []
  const plugins = withDevConverter([...pipeline, ...toArray(compiler)], setup)
  if (!isRollupConfig || consumer !== 'client') return plugins
  warnOfUnservedFiles(plugins, setup)
  return [...devExternals(build.rollupOptions, root), ...plugins]
}
