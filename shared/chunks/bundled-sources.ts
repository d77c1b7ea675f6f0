import type { NormalizedOutputOptions } from 'rollup'
import type { Plugin } from '../types/plugin.ts'

/**
 * A plugin that runs builds of its own offers this as `api.bundledSources`: the ids of the modules and files that those
 * put into an output. It answers in `generateBundle`.
 */
export type SourcesProvider = (output: NormalizedOutputOptions) => readonly string[]

export const bundledSources = (plugins: readonly Pick<Plugin, 'api'>[], output: NormalizedOutputOptions): string[] =>
  plugins.flatMap((plugin) => (plugin.api?.bundledSources as SourcesProvider | undefined)?.(output) ?? [])
