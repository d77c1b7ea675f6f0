/**
 * Vite's plugins read and change `chunk.viteMetadata`, which lists a chunk's stylesheets and assets. Here it is a view
 * of the contract `chunkNeeds`, and the changes go back to the features as `editedNeeds`.
 */
import type { NormalizedOutputOptions, OutputBundle, RenderedChunk, RollupOutput } from 'rollup'
import { preliminaryNameOf, providedNeeds, type ChunkMetadata } from '../../shared/chunks/needs.ts'
import type { Needs, Offers } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** A set that takes in each name once, when it is first offered, so that a deleted name stays deleted. */
class GrowingSet {
  readonly #offered: () => readonly string[]
  readonly #seen = new Set<string>()
  #names = new Set<string>()

  constructor(offered: () => readonly string[]) {
    this.#offered = offered
  }

  get(): Set<string> {
    for (const name of this.#offered()) {
      if (!this.#seen.has(name)) this.#names.add(name)
      this.#seen.add(name)
    }
    return this.#names
  }

  set(names: Set<string>): void {
    this.get()
    this.#names = names
  }

  hasLost(name: string): boolean {
    return this.#seen.has(name) && !this.#names.has(name)
  }
}

/** By output and chunk, the sets that plugins have been given. */
const handedOut = new WeakMap<NormalizedOutputOptions, Map<string, { css: GrowingSet; assets: GrowingSet }>>()

/** A view of a chunk's needs in an output. Changes to it show in every other view. */
function chunkMetadata(
  plugins: readonly Plugin[],
  output: NormalizedOutputOptions,
  chunk: RenderedChunk,
): ChunkMetadata {
  const name = preliminaryNameOf(chunk)
  if (!handedOut.has(output)) handedOut.set(output, new Map())
  const known = handedOut.get(output)!
  const { css, assets } = known.get(name) ?? {
    css: new GrowingSet(() => providedNeeds(plugins, output, name).stylesheets),
    assets: new GrowingSet(() => providedNeeds(plugins, output, name).assets),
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

function editedNeeds(output: NormalizedOutputOptions, name: string, needs: Needs): Needs {
  const known = handedOut.get(output)
  if (!known) return needs
  const own = known.get(name)
  const stylesheets = [...(own?.css.get() ?? needs.stylesheets)]
  const all = [...known.values()]
  const kept = needs.allStylesheets.filter((file) => !all.some(({ css }) => css.hasLost(file)))
  const assets = [...(own?.assets.get() ?? needs.assets)]
  return { ...needs, stylesheets, allStylesheets: [...new Set([...kept, ...stylesheets])], assets }
}

/** Tells the features what plugins have changed in `viteMetadata`. */
export const chunkMetadataPlugin = (): Plugin => ({
  name: 'web:chunk-metadata',
  api: { editedNeeds } satisfies Offers,
  // Rolldown's watch mode passes the same output to every rebuild.
  renderStart: (output) => void handedOut.delete(output),
})

/**
 * Puts `viteMetadata` on the chunks among a hook's parameters. It is done for each call, because Rolldown gives each
 * call objects of its own.
 */
export function addChunkMetadata(hook: string, parameters: unknown[], plugins: readonly Plugin[]): void {
  const attach = (output: unknown, chunk: RenderedChunk): void => {
    if ('viteMetadata' in chunk) return
    Object.assign(chunk, { viteMetadata: chunkMetadata(plugins, output as NormalizedOutputOptions, chunk) })
  }
  if (hook === 'renderChunk') attach(parameters[2], parameters[1] as RenderedChunk)
  if (hook !== 'generateBundle' && hook !== 'writeBundle') return
  for (const file of Object.values(parameters[1] as OutputBundle))
    if (file.type === 'chunk') attach(parameters[0], file)
}

/** Puts `viteMetadata` on the chunks that `build()` returns. `addTo` takes the output that was rendered last. */
export function resultMetadata(plugins: readonly Plugin[]): {
  plugin: Plugin
  addTo(result: RollupOutput): RollupOutput
} {
  let rendered: NormalizedOutputOptions
  return {
    plugin: { name: 'web:result-metadata', renderStart: (output) => void (rendered = output) },
    addTo(result) {
      addChunkMetadata('writeBundle', [rendered, result.output], plugins)
      return result
    },
  }
}
