import type { ChunkMetadata } from '../../dist/types/host/index.js'

export type {
  ChunkMetadata,
  ChunkMetadata as AssetMetadata,
  CustomPluginOptionsVite,
} from '../../dist/types/host/index.js'

declare module 'rollup' {
  interface RenderedChunk {
    viteMetadata?: ChunkMetadata
  }
}
