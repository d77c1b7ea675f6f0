import type { NormalizedOutputOptions, OutputBundle, OutputChunk } from 'rollup'
import { chunkNeeds, type ChunkMetadata } from '../chunks/needs.ts'
import type { NeedsProvider, Offers } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { postOrder } from '../utils/post-order.ts'

type ViteChunk = OutputChunk & { viteMetadata: ChunkMetadata }

const chunksOf = (bundle: OutputBundle): ViteChunk[] =>
  Object.values(bundle).filter((file): file is ViteChunk => file.type === 'chunk')

/** Tells Vite's pages, preloading and manifest of the files that a feature's plugins wrote for each chunk. */
export const needsToVite = (plugins: readonly Plugin[]): Plugin => ({
  name: 'web:vite-metadata',
  generateBundle: {
    order: 'pre',
    handler(output, bundle) {
      for (const chunk of chunksOf(bundle)) {
        const { allStylesheets, assets } = chunkNeeds(plugins, output, chunk)
        for (const fileName of allStylesheets) chunk.viteMetadata.importedCss.add(fileName)
        for (const fileName of assets) chunk.viteMetadata.importedAssets.add(fileName)
      }
    },
  },
})

/** Tells the features after it of the stylesheets that Vite wrote for each chunk. */
export function needsFromVite(): Plugin {
  const stylesheets = new WeakMap<NormalizedOutputOptions, Map<string, string[]>>()
  const provider: NeedsProvider = (output, name) => ({ allStylesheets: stylesheets.get(output)?.get(name) })
  return {
    name: 'web:vite-stylesheets',
    api: { chunkNeeds: provider, bundlesImportedStyles: true } satisfies Offers,
    generateBundle(output, bundle) {
      const chunks = new Map(chunksOf(bundle).map((chunk) => [chunk.fileName, chunk]))
      const imported = ({ imports }: ViteChunk): ViteChunk[] => imports.flatMap((name) => chunks.get(name) ?? [])
      const needed = (chunk: ViteChunk): string[] =>
        postOrder([chunk], imported).flatMap(({ viteMetadata }) => [...viteMetadata.importedCss])
      // With `cssCodeSplit: false` there is one stylesheet, which no chunk names.
      const single = Object.values(bundle).filter(
        (file) => file.type === 'asset' && file.originalFileNames.includes('style.css'),
      )
      const all = (chunk: ViteChunk): string[] => [...needed(chunk), ...single.map(({ fileName }) => fileName)]
      stylesheets.set(output, new Map([...chunks.values()].map((chunk) => [chunk.preliminaryFileName, all(chunk)])))
    },
  }
}
