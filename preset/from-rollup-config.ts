import { dirname } from 'node:path'
import type { RollupOptions } from 'rollup'
import { flattenPlugins } from '../shared/bundler/hooks.ts'
import { statedPlatform } from '../shared/bundler/join-build.ts'
import { featureOf, offerOf } from '../shared/contracts.ts'
import type { BuildOptions, Plugin, UserConfig } from '../shared/types/index.ts'
import { mergeConfig } from '../shared/utils/merge-config.ts'
import { toArray, withoutUndefined } from '../shared/utils/objects.ts'
import { resolvePath } from '../shared/utils/paths.ts'
import { withScriptDefaults } from './script-builds.ts'
import { viewOf } from './vite-plugins/plugin-view.ts'

export const presetOptionsOf = (plugin: Plugin): UserConfig | undefined => offerOf([plugin], 'presetOptions')

/** Lays `build.rollupOptions` over what a Rollup config states. A single `output` goes over each stated one. */
function overlay(stated: RollupOptions, { input, output, ...over }: RollupOptions): RollupOptions {
  const outputs = toArray(stated.output).map((each) => withoutUndefined(each))
  const merged =
    Array.isArray(output) || !outputs.length ? toArray(output) : outputs.map((each) => ({ ...each, ...output }))
  return {
    ...mergeConfig(stated, over, false),
    input: input ?? stated.input,
    output: merged.length > 1 ? merged : merged[0],
  }
}

/** What a single output says about its folder and source maps becomes build options, which flags can override. */
function toBuildOptions(rollupOptions: RollupOptions, folder: string): BuildOptions {
  const [first = {}, ...more] = toArray(rollupOptions.output)
  const { dir, sourcemap, ...output } = first
  const outDir = dir ?? (output.file && dirname(output.file))
  return withoutUndefined({
    outDir: outDir && resolvePath(folder, outDir),
    sourcemap: more.length ? undefined : sourcemap,
    rollupOptions: more.length ? rollupOptions : { ...rollupOptions, output },
  })
}

/**
 * Reads a Rollup config, whose paths start at `folder`, as the preset's options. Plugins beside the preset join its
 * own: those ahead of it run ahead of its features, and those after it run where a Vite plugin does.
 */
export async function fromRollupConfig(
  { plugins, ...stated }: RollupOptions,
  folder: string,
): Promise<{ config: UserConfig; hasPreset: boolean; isScriptBuild: boolean }> {
  const listed = await flattenPlugins(plugins as Plugin[])
  const at = listed.findIndex(presetOptionsOf)
  // A list that is put together from shared parts may hold the preset twice. Later options go over earlier ones.
  const [first, ...later] = [...new Set(listed)].flatMap((plugin) => presetOptionsOf(plugin) ?? [])
  const presetOptions = later.reduce((merged, each) => mergeConfig(merged, each), first)
  const given: UserConfig = { platform: statedPlatform(stated, listed), ...presetOptions }
  const outputPlugins = await flattenPlugins(toArray(stated.output).map((output) => output.plugins as Plugin[]))
  const { options, isScriptBuild } = withScriptDefaults(given, stated, listed, outputPlugins, folder)
  // Our own features have their places, wherever they are listed. The others are marked, as workers get them too.
  const beside = (plugin: Plugin, enforce = plugin.enforce): Plugin =>
    featureOf(plugin) ? plugin : viewOf<Plugin & { isBesidePreset?: true }>(plugin, { enforce, isBesidePreset: true })
  const ahead = listed.slice(0, Math.max(at, 0)).map((plugin) => beside(plugin, plugin.enforce ?? 'pre'))
  const after = listed
    .slice(at + 1)
    .flatMap((plugin) => (at < 0 ? plugin : presetOptionsOf(plugin) ? [] : beside(plugin)))
  const { rollupOptions = {}, rolldownOptions = {}, ...build } = options.build ?? {}
  const merged = overlay(withoutUndefined(stated), mergeConfig(rollupOptions, rolldownOptions, false))
  const config: UserConfig = {
    ...withoutUndefined(options),
    ...(stated.preserveSymlinks && { resolve: { preserveSymlinks: true, ...options.resolve } }),
    plugins: [ahead, options.plugins, after],
    build: { ...build, ...toBuildOptions(merged, folder) },
  }
  return { config, hasPreset: at >= 0, isScriptBuild }
}
