export interface ManifestChunk {
  /** The output file. */
  file: string
  /** The chunk's name. */
  name?: string
  /** The source file, relative to the root. */
  src?: string
  isEntry?: boolean
  isDynamicEntry?: boolean
  /** The keys of the chunks that this one imports statically. */
  imports?: string[]
  /** The keys of the chunks that this one imports lazily. */
  dynamicImports?: string[]
  /** The chunk's own stylesheets. */
  css?: string[]
  /** Its stylesheets and those of its imports in cascade order, if that is not simply the imports' first. */
  cssOrder?: string[]
  /** The other files that the chunk refers to. */
  assets?: string[]
  /** The subresource integrity hash of `file`. */
  integrity?: string
}

export type Manifest = Record<string, ManifestChunk>
