import type { NormalizedOutputOptions, OutputChunk, RenderedChunk } from 'rollup'
import type { Plugin } from '../types/plugin.ts'
import { GrowingSet } from './growing-set.ts'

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

/** A chunk's needs as Vite's plugins know them: `chunk.viteMetadata`. They may change or replace the sets. */
export interface ChunkMetadata {
  importedCss: Set<string>
  importedAssets: Set<string>
}

type Providers = readonly Pick<Plugin, 'api'>[]
type Chunk = RenderedChunk | OutputChunk

/** By output and chunk, the sets that plugins have been given. */
const handedOut = new WeakMap<NormalizedOutputOptions, Map<string, { css: GrowingSet; assets: GrowingSet }>>()

/** For `renderStart`: Rolldown's watch mode passes the same output to every rebuild. */
export const forgetChunkMetadata = (output: NormalizedOutputOptions): void => void handedOut.delete(output)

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
  const known = handedOut.get(output)
  if (!known) return needs
  const own = known.get(nameOf(chunk))
  const stylesheets = [...(own?.css.get() ?? needs.stylesheets)]
  const all = [...known.values()]
  const kept = needs.allStylesheets.filter((name) => !all.some(({ css }) => css.hasLost(name)))
  const assets = [...(own?.assets.get() ?? needs.assets)]
  return { ...needs, stylesheets, allStylesheets: [...new Set([...kept, ...stylesheets])], assets }
}

/** A view of a chunk's needs in an output. Changes to it show in every other view, and in `chunkNeeds`. */
export function chunkMetadata(plugins: Providers, output: NormalizedOutputOptions, chunk: Chunk): ChunkMetadata {
  const name = nameOf(chunk)
  if (!handedOut.has(output)) handedOut.set(output, new Map())
  const known = handedOut.get(output)!
  const { css, assets } = known.get(name) ?? {
    css: new GrowingSet(() => askProviders(plugins, output, name).stylesheets),
    assets: new GrowingSet(() => askProviders(plugins, output, name).assets),
  }
  known.set(name, { css, assets })
  return {
    get importedCss() {
      return css.get()
    },
    set importedCss(names) {
      css.set(names)
    },
    get importedAssets() {
      return assets.get()
    },
    set importedAssets(names) {
      assets.set(names)
    },
  }
}
