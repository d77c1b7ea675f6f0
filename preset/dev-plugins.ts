/** Turns the plugins of a build into those of a dev server, and adds what Rollup itself would have done. */
import { COMMONJS_PLUGIN } from '../plugins/resolve/commonjs/plugin.ts'
import { resolve } from '../plugins/resolve/index.ts'
import { transpile } from '../plugins/transpile/index.ts'
import { lists } from '../shared/bundler/neighbours.ts'
import { IMPORTS_PLUGIN } from '../shared/commonjs/importers.ts'
import { compilerFor, featureOf, isOffered } from '../shared/contracts.ts'
import { recreateFeatures } from '../shared/feature.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import { devExternals } from './dev-externals.ts'
import type { Setup } from './stage.ts'

/** `@rollup/plugin-commonjs` needs the whole graph, and a dev server has one module at a time. Ours stands in for it. */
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

export function forDevServer(pipeline: Plugin[], setup: Setup): Plugin[] {
  const { root, consumer, base, origin } = setup.files
  const { build, isRollupConfig } = setup.config
  const { rollupOptions } = build
  const needsCompiler = isRollupConfig && rollupOptions.jsx && !compilerFor(pipeline, 'jsx')
  const adapters = recreateFeatures(needsCompiler ? [...pipeline, transpile()] : pipeline, (feature) =>
    feature.dev({ root, ...feature.options, consumer, base, origin }),
  )
  const plugins = withDevConverter(adapters, setup)
  if (!isRollupConfig || consumer !== 'client') return plugins
  warnOfUnservedFiles(plugins, setup)
  return [...devExternals(rollupOptions, setup.config.root), ...plugins]
}
