import type { NormalizedOutputOptions, OutputChunk, RenderedChunk } from 'rollup'
import type { Plugin } from './types/plugin.ts'

/** Output file names. */
export interface Needs {
  /** The chunk's own stylesheets. */
  readonly stylesheets: readonly string[]
  /** The stylesheets of the chunk and of all that it imports statically, in cascade order. */
  readonly allStylesheets: readonly string[]
  /** The stylesheets that the chunk's lazy imports may wait for. */
  readonly lazyStylesheets: readonly string[]
  /** The files that the chunk and its own stylesheets refer to. */
  readonly assets: readonly string[]
  /** Whether the chunk held only stylesheets, and so is not written. */
  readonly isDropped: boolean
}

/**
 * A plugin offers this as `api.chunkNeeds`. It answers once the provider's `renderChunk` has run for any chunk of
 * that output, so in later `renderChunk` hooks and in `generateBundle`. The name is the one that `renderChunk` sees.
 */
export type NeedsProvider = (output: NormalizedOutputOptions, preliminaryFileName: string) => Partial<Needs>

/** A chunk's needs as Vite's plugins know them: `chunk.viteMetadata`. They may add and delete names. */
export interface ChunkMetadata {
  readonly importedCss: Set<string>
  readonly importedAssets: Set<string>
}

type Providers = readonly Pick<Plugin, 'api'>[]
type Chunk = RenderedChunk | OutputChunk

const metadataByOutput = new WeakMap<NormalizedOutputOptions, Map<string, ChunkMetadata>>()

const nameOf = (chunk: Chunk): string => ('preliminaryFileName' in chunk ? chunk.preliminaryFileName : chunk.fileName)

function askProviders(plugins: Providers, output: NormalizedOutputOptions, name: string): Needs {
  const answers = plugins.map((plugin) => (plugin.api?.chunkNeeds as NeedsProvider | undefined)?.(output, name))
  const gather = (kind: Exclude<keyof Needs, 'isDropped'>): string[] => [
    ...new Set(answers.flatMap((answer) => answer?.[kind] ?? [])),
  ]
  return {
    stylesheets: gather('stylesheets'),
    allStylesheets: gather('allStylesheets'),
    lazyStylesheets: gather('lazyStylesheets'),
    assets: gather('assets'),
    isDropped: answers.some((answer) => answer?.isDropped),
  }
}

/** Asks the build's plugins (from `buildStart`) what a chunk needs. Without a provider the answer is empty. */
export function chunkNeeds(plugins: Providers, output: NormalizedOutputOptions, chunk: Chunk): Needs {
  const needs = askProviders(plugins, output, nameOf(chunk))
  const metadata = metadataByOutput.get(output)?.get(nameOf(chunk))
  if (!metadata) return needs
  const { importedCss, importedAssets } = metadata
  const kept = needs.allStylesheets.filter((name) => importedCss.has(name) || !needs.stylesheets.includes(name))
  return {
    ...needs,
    stylesheets: [...importedCss],
    allStylesheets: [...new Set([...kept, ...importedCss])],
    assets: [...importedAssets],
  }
}

/** A set that takes in each name once, when it is first offered, so that a deleted name stays deleted. */
function growingSet(offered: () => readonly string[]): () => Set<string> {
  const names = new Set<string>()
  const seen = new Set<string>()
  return () => {
    for (const name of offered()) {
      if (!seen.has(name)) names.add(name)
      seen.add(name)
    }
    return names
  }
}

/** The one metadata object of a chunk in an output. Changes to it show in `chunkNeeds`. */
export function chunkMetadata(plugins: Providers, output: NormalizedOutputOptions, chunk: Chunk): ChunkMetadata {
  const name = nameOf(chunk)
  const known = metadataByOutput.get(output) ?? new Map<string, ChunkMetadata>()
  metadataByOutput.set(output, known)
  if (known.has(name)) return known.get(name)!
  const stylesheets = growingSet(() => askProviders(plugins, output, name).stylesheets)
  const assets = growingSet(() => askProviders(plugins, output, name).assets)
  const metadata: ChunkMetadata = {
    get importedCss() {
      return stylesheets()
    },
    get importedAssets() {
      return assets()
    },
  }
  known.set(name, metadata)
  return metadata
}
