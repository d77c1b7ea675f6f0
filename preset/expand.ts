/** What `web()` does in its `options` hook: it resolves a config, and puts the features in its own place. */
import { basename, resolve } from 'node:path'
import type { InputOptions, MinimalPluginContext, OutputOptions, RollupOptions } from 'rollup'
import { bundlerOf } from '../shared/bundler/bundler.ts'
import { environmentConfig } from '../shared/bundler/environment.ts'
import { flattenPlugins } from '../shared/bundler/hooks.ts'
import { runOptionsHooks } from '../shared/bundler/join-build.ts'
import { isOffered } from '../shared/contracts.ts'
import { withGuard } from '../shared/guard/install.ts'
import type { EnvironmentConfig, LogLevel, Plugin, UserConfig } from '../shared/types/index.ts'
import { defaultNodeEnv, resolveUserConfig } from './config/resolve.ts'
import { fromRollupConfig } from './from-rollup-config.ts'
import { withHiddenPackages } from './hidden-packages.ts'
import { inputOptionsFor } from './input-options.ts'
import { outputOptionsFor, statedOutputs } from './output-options.ts'
import { hasLateStyles } from './vite-plugins/late-styles.ts'
import { viewOf } from './vite-plugins/plugin-view.ts'

/** Only Rollup's CLI states an output with a `dir` of `undefined`. It has chosen the terminal before any hook runs. */
function printsOutput({ output }: RollupOptions): boolean {
  const [first] = Array.isArray(output) ? output : []
  return Boolean(first) && 'dir' in first && !first.dir && !first.file
}

/** Rollup's CLI keeps `--silent` from the options that plugins see. */
function bundlerLogLevel({ logLevel }: RollupOptions): LogLevel | undefined {
  const [, script = '', ...flags] = process.argv
  if (/^roll(?:up|down)\b/.test(basename(script)) && flags.includes('--silent')) return 'silent'
  return logLevel === 'debug' ? undefined : logLevel
}

/** Resolves the config of a build that the bundler itself was started for. */
export async function resolveForBundler(
  context: MinimalPluginContext,
  input: RollupOptions,
  configLoadedAt: number,
): Promise<EnvironmentConfig> {
  const listed = await flattenPlugins(input.plugins as Plugin[])
  const isServed = context.meta.watchMode && isOffered(listed, 'servesBuild')
  const defaultMode = isServed ? 'development' : 'production'
  const wasNodeEnvSet = defaultNodeEnv(defaultMode)
  // The bundler has these plugins' `options` hooks on its own list.
  const plugins = listed.map((plugin) => (plugin.options ? viewOf(plugin, { options: undefined }) : plugin))
  const { cache: _cache, ...stated } = input
  const { config: given, isScriptBuild } = await fromRollupConfig({ ...stated, plugins }, process.cwd())
  const build: UserConfig['build'] = {
    ...(isServed && { minify: false, reportCompressedSize: false }),
    // Vite's plugins look here before they name the files that a module depends on.
    ...(context.meta.watchMode && { watch: {} }),
    ...given.build,
    bundler: bundlerOf(context).name,
  }
  const config = await resolveUserConfig(
    { logLevel: bundlerLogLevel(input), ...given, build },
    {
      env: { command: 'build', mode: given.mode ?? defaultMode, isSsrBuild: Boolean(build.ssr), isPreview: false },
      wasNodeEnvSet,
      configLoadedAt,
      isScriptBuild,
      isRollupConfig: true,
      hasUnknownOutputs: !input.output,
    },
  )
  if (config.builder) config.logger.warn('The bundler builds one environment. Run "rollup-web build" for all of them.')
  if (input.fs) {
    config.logger.warn('Rollup uses the option "fs", but web() reads files and copies the public folder on the disk.')
  }
  if (!context.meta.watchMode && printsOutput(input)) {
    config.logger.warn(`The config has no output.dir, so Rollup prints the build. Add output: { dir: 'dist' }.`)
  }
  return environmentConfig(config, config.build.ssr ? 'ssr' : 'client')
}

/** The bundler calls `outputOptions` with what its caller stated, and `build.rollupOptions.output` goes over that. */
const outputDefaults = (config: EnvironmentConfig): Plugin => ({
  name: 'web:output-defaults',
  outputOptions: {
    order: 'pre',
    handler(stated): OutputOptions {
      const [only, ...more] = statedOutputs(config)
      const output = outputOptionsFor(config, more.length ? stated : { ...stated, ...only })
      // UnoCSS knows an output by its absolute folder, which is what Vite passes.
      return output.dir && hasLateStyles(config.plugins) ? { ...output, dir: resolve(output.dir) } : output
    },
  },
})

/** Rollup's CLI and watcher write the outputs in the config's own list, so further ones (a library's formats) go there. */
function addOutputs({ output }: RollupOptions, config: EnvironmentConfig): void {
  const wanted = statedOutputs(config)
  if (!Array.isArray(output) || wanted.length <= output.length) return
  const [first] = output
  output.splice(0, Infinity, ...wanted.map((each) => ({ ...first, ...each })))
}

/** The build's options with the preset's plugins in place of the preset. */
export async function expandPreset(
  context: MinimalPluginContext,
  input: RollupOptions,
  config: EnvironmentConfig,
): Promise<InputOptions> {
  addOutputs(input, config)
  const own = await inputOptionsFor(config)
  const listed = [outputDefaults(config), ...own.plugins]
  const isServed = context.meta.watchMode && isOffered(listed, 'servesBuild')
  const plugins = isServed ? withHiddenPackages(listed, config) : listed
  const options = await runOptionsHooks(context, plugins, { ...input, ...own, plugins })
  // With `build.write: false` the preset has no guard, but the bundler may write all the same.
  return (await withGuard(options, Date.now())) ?? options
}
