// Dependencies are pre-bundled in layers. A layer is the output of one run of esbuild, and its files never change. A
// dependency that turns up late goes into a new layer, which imports the entries of earlier ones. No source file is in
// two layers, so a dependency can be added while a page runs, with no reload.

/** An entry of a bundle. */
export interface Dependency {
  /** The specifier under which it was first met. */
  id: string
  /** The source file that was bundled. */
  src: string
  /** The name of its file in the layer's folder, without `.js`. */
  name: string
  /** For CommonJS, the exports that show without running it. */
  commonJsNames?: string[]
}

/** How a later layer reaches a file that a server's layer holds. */
export interface SharedFile {
  /** The name of the barrel that exports it, without `.js`. See barrels.ts. */
  barrel: string
  /** Its index among that barrel's files. */
  index: number
  /**
   * An `async` module has top-level await in or below it. An `opaque` one has exports that its source does not show.
   */
  kind: 'commonjs' | 'module' | 'async' | 'opaque'
}

export interface Layer {
  /** The name of its folder. It is new for every run, which makes the URLs safe to cache for ever. */
  name: string
  dependencies: Dependency[]
  /** The source files whose code it holds. */
  inputs: string[]
  /** On a server: how later layers can import each of those files. */
  shared?: Record<string, SharedFile>
  /** The digest of each script in the folder. */
  digests: Record<string, string>
}

export const entryFile = (folder: string, layer: Pick<Layer, 'name'>, { name }: Dependency): string =>
  `${folder}/${layer.name}/${name}.js`

/** Whether a path among esbuild's inputs names a file, and not a generated or disabled module. */
export const isFileInput = (path: string): boolean => !/^<?[\w-]{2,}:|^\(disabled\)/.test(path)
