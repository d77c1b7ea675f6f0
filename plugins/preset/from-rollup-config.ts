import type { RollupOptions } from 'rollup'
import { flattenPlugins } from '../../shared/hooks.ts'
import { mergeConfig } from '../../shared/merge-config.ts'
import { toArray, withoutUndefined } from '../../shared/objects.ts'
import type { UserConfig } from '../../shared/options/config.ts'
import { resolvePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

export const presetOptionsOf = (plugin: Plugin): UserConfig | undefined => plugin.api?.presetOptions

/** Lays `build.rollupOptions` over what a Rollup config states. Its `output` goes over each stated output. */
function overlay(stated: RollupOptions, over: RollupOptions): RollupOptions {
  const outputs = toArray(stated.output)
  const { input, output, ...rest } = over
  return {
    ...mergeConfig(stated, rest, false),
    input: input ?? stated.input,
    output:
      Array.isArray(output) || !outputs.length
        ? output
        : outputs.length > 1
          ? outputs.map((each) => ({ ...each, ...output }))
          : { ...outputs[0], ...output },
  }
}

/**
 * Reads a Rollup config as the preset's options. Plugins beside the preset join its own: those ahead of it run ahead
 * of its features, and those after it run where a Vite plugin does.
 */
export async function fromRollupConfig({
  plugins,
  ...stated
}: RollupOptions): Promise<{ config: UserConfig; hasPreset: boolean }> {
  const listed = await flattenPlugins(plugins as Plugin[])
  const at = listed.findIndex(presetOptionsOf)
  const options = at < 0 ? {} : presetOptionsOf(listed[at])!
  const ahead = listed.slice(0, Math.max(at, 0)).map((plugin) => ({ enforce: 'pre' as const, ...plugin }))
  const { rollupOptions = {}, rolldownOptions = {}, ...build } = options.build ?? {}
  const merged = overlay(withoutUndefined(stated), mergeConfig(rollupOptions, rolldownOptions, false))
  const dir = toArray(merged.output)[0]?.dir
  const config: UserConfig = {
    ...options,
    plugins: [ahead, options.plugins, listed.slice(at + 1)],
    build: { ...(dir && { outDir: resolvePath(dir) }), ...build, rollupOptions: merged },
  }
  return { config, hasPreset: at >= 0 }
}
