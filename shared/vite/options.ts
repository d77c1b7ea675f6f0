import type { FeatureOptions } from '../bundler/common-options.ts'
import type { FileOptions } from '../files/options.ts'
import { CSS_RULES } from '../options/css.ts'
import type { WorkerOptions } from '../options/worker.ts'
import type { Plugin, PluginOption } from '../types/plugin.ts'
import type { EnvironmentConfig } from '../types/resolved-config.ts'
import { toArray, withoutUndefined } from '../utils/objects.ts'

/** Maps the config of one of Vite's environments to a feature's options. `own` are those that the user gave it. */
export type OptionsFromVite = (config: EnvironmentConfig, own: Record<string, any>) => object

function commonOptions({ root, consumer, command, build }: EnvironmentConfig): FeatureOptions {
  const outputs = toArray(build.rollupOptions.output)
  const sourcemap = command === 'serve' || Boolean(build.sourcemap || outputs.some((output) => output.sourcemap))
  return { root, consumer, sourcemap }
}

function fileOptions(config: EnvironmentConfig): FileOptions {
  const { build } = config
  const isLibrary = config.command === 'build' && build.lib
  return {
    ...commonOptions(config),
    base: isLibrary && config.base === '/' ? './' : config.base,
    publicDir: config.publicDir || false,
    inlineLimit: isLibrary ? (): boolean => true : build.assetsInlineLimit,
    emitAssets: build.emitAssets,
    renderBuiltUrl: config.experimental.renderBuiltUrl,
    origin: config.server.origin,
  }
}

/** The options that say how URLs are written. Those of `assets()` hold for the other features too. */
export const sharedFileOptions = ({ svgo, inlineLimit, library, base, renderBuiltUrl }: FileOptions): FileOptions =>
  withoutUndefined({ svgo, inlineLimit, library, base, renderBuiltUrl })

export const assetsOptions: OptionsFromVite = (config, own) => ({
  ...fileOptions(config),
  // Vite copies the folder itself.
  copyPublicDir: false,
  ...own,
  assetsInclude: [config.rawAssetsInclude, own.assetsInclude].flatMap(toArray),
})

export const jsonOptions: OptionsFromVite = (config, own) => ({ ...commonOptions(config), ...config.json, ...own })

export const wasmOptions: OptionsFromVite = (config, own) => ({ ...fileOptions(config), ...own })

export const globOptions: OptionsFromVite = (config, own) => ({
  ...commonOptions(config),
  dynamicImports: config.build.dynamicImportVarsOptions,
  ...own,
})

export const cssOptions: OptionsFromVite = (config, own) => {
  const { alias, conditions, preserveSymlinks, tsconfigPaths } = config.resolve
  const { cssCodeSplit, cssMinify, cssTarget, lib } = config.build
  return {
    ...Object.fromEntries(Object.entries(config.css).filter(([name]) => Object.hasOwn(CSS_RULES, name))),
    ...fileOptions(config),
    resolve: { alias, conditions, preserveSymlinks, tsconfigPaths },
    ...(!cssCodeSplit && { codeSplit: false, fileName: (lib && lib.cssFileName) || undefined }),
    minify: cssMinify,
    target: cssTarget,
    ...own,
  }
}

export const envOptions: OptionsFromVite = (config, own) => {
  const { mode, envDir, envPrefix, base, command, build } = config
  const keepProcessEnv = config.keepProcessEnv || (command === 'build' && Boolean(build.lib))
  const stated = { ...commonOptions(config), mode, envDir, envPrefix, base, keepProcessEnv }
  // With a filter the feature replaces names itself. Vite would overrule what it handed to Rolldown.
  return { ...stated, exclude: [], ...own, define: { ...config.define, ...own.define } }
}

export const htmlOptions: OptionsFromVite = (config, own) => ({
  ...fileOptions(config),
  cspNonce: config.html?.cspNonce,
  additionalAssetSources: config.html?.additionalAssetSources,
  modulePreload: config.build.modulePreload,
  outDir: config.build.outDir,
  ...own,
})

/** A worker's own build has none of Vite's plugins. This gives it Vite's aliases, conditions and constants. */
function workerSetting(config: EnvironmentConfig): Plugin {
  const resolve = config.createResolver()
  const variables = { ...config.env, SSR: false }
  const constants = {
    'process.env.NODE_ENV': JSON.stringify(process.env.NODE_ENV ?? config.mode),
    'import.meta.env': variables,
    ...config.define,
  }
  const toCode = (value: unknown): string => (typeof value === 'string' ? value : String(JSON.stringify(value)))
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, toCode(value)]))
  return {
    name: 'web:vite-worker',
    options(input) {
      const { transform } = input as { transform?: { define?: object } }
      return { ...input, transform: { ...transform, define: { ...define, ...transform?.define } } }
    },
    resolveId: { order: 'post', filter: { id: /^[^.\0]/ }, handler: (source, importer) => resolve(source, importer) },
  }
}

/** As chunks of the main build, workers get all of Vite's plugins. Output options could split them wrongly. */
function canShareChunks({ build, worker }: EnvironmentConfig, own: WorkerOptions): boolean {
  const hasOwnSetup = own.plugins || own.rollupOptions || own.rolldownOptions
  const names = toArray(build.rollupOptions.output).flatMap((output) => Object.keys(withoutUndefined(output)))
  const splitsFreely = !build.lib && names.every((name) => name.endsWith('FileNames'))
  return (own.format ?? worker.format) === 'es' && !hasOwnSetup && splitsFreely
}

export const workersOptions: OptionsFromVite = (config, own) => ({
  ...fileOptions(config),
  format: config.worker.format,
  assetsDir: config.build.assetsDir,
  shareChunks: canShareChunks(config, own),
  ...own,
  plugins: (): PluginOption[] => [own.plugins?.(), workerSetting(config)],
})
