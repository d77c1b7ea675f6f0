import type { NormalizedOutputOptions, OutputChunk, RenderedChunk } from 'rollup'
import type { Plugin } from './types/plugin.ts'

/** Output file names. */
export interface Needs {
  /** The chunk's own stylesheets. */
  readonly stylesheets: readonly string[]
  /** The stylesheets of the chunk and of all that it imports statically, in cascade order. */
  readonly allStylesheets: readonly string[]
  /** The files that the chunk and its own stylesheets refer to. */
  readonly assets: readonly string[]
}

/**
 * A plugin offers this as `api.chunkNeeds`. It answers once the provider's `renderChunk` has run for any chunk of
 * that output, so in later `renderChunk` hooks and in `generateBundle`. The name is the one that `renderChunk` sees.
 */
export type NeedsProvider = (output: NormalizedOutputOptions, preliminaryFileName: string) => Partial<Needs>

/** Asks the build's plugins (from `buildStart`) what a chunk needs. Without a provider the answer is empty. */
export function chunkNeeds(
  plugins: readonly Pick<Plugin, 'api'>[],
  output: NormalizedOutputOptions,
  chunk: RenderedChunk | OutputChunk,
): Needs {
  const name = 'preliminaryFileName' in chunk ? chunk.preliminaryFileName : chunk.fileName
  const answers = plugins.map((plugin) => (plugin.api?.chunkNeeds as NeedsProvider | undefined)?.(output, name))
  const gather = (kind: keyof Needs): string[] => [...new Set(answers.flatMap((answer) => answer?.[kind] ?? []))]
  return { stylesheets: gather('stylesheets'), allStylesheets: gather('allStylesheets'), assets: gather('assets') }
}
