import type { NormalizedOutputOptions, OutputChunk, RenderedChunk } from 'rollup'
import { offerOf, offersOf, type Needs, type Providers } from '../contracts.ts'

/** A chunk's needs as Vite's plugins know them: `chunk.viteMetadata`. They may change or replace the sets. */
export interface ChunkMetadata {
  importedCss: Set<string>
  importedAssets: Set<string>
}

/** The name under which `renderChunk` saw a chunk. */
export const preliminaryNameOf = (chunk: RenderedChunk | OutputChunk): string =>
  'preliminaryFileName' in chunk ? chunk.preliminaryFileName : chunk.fileName

/** What the features have written for a chunk. */
export function providedNeeds(plugins: Providers, output: NormalizedOutputOptions, name: string): Needs {
  const answers = offersOf(plugins, 'chunkNeeds').map((provider) => provider(output, name))
  const gather = (kind: Exclude<keyof Needs, 'isDropped'>): string[] => [
    ...new Set(answers.flatMap((answer) => answer[kind] ?? [])),
  ]
  return {
    stylesheets: gather('stylesheets'),
    allStylesheets: gather('allStylesheets'),
    lazyStylesheets: gather('lazyStylesheets'),
    assets: gather('assets'),
    isDropped: answers.some((answer) => answer.isDropped),
  }
}

/** Asks the build's plugins (from `buildStart`) what a chunk needs. */
export function chunkNeeds(
  plugins: Providers,
  output: NormalizedOutputOptions,
  chunk: RenderedChunk | OutputChunk,
): Needs {
  const name = preliminaryNameOf(chunk)
  const needs = providedNeeds(plugins, output, name)
  return offerOf(plugins, 'editedNeeds')?.(output, name, needs) ?? needs
}
