/** Reading the finished files of an output, as `generateBundle` and `writeBundle` get them. */
import type { OutputAsset, OutputBundle, OutputChunk } from 'rollup'
import { createHash } from '../utils/hash.ts'
import { postOrder } from '../utils/post-order.ts'

export const chunksOf = (bundle: OutputBundle): OutputChunk[] =>
  Object.values(bundle).filter((file) => file.type === 'chunk')

/** The chunks with these names. A chunk's `imports` also name external modules, which are left out. */
export const chunksNamed = (bundle: OutputBundle, names: string[]): OutputChunk[] =>
  names.map((name) => bundle[name]).filter((file) => file?.type === 'chunk')

/** A chunk and the chunks that it imports statically, each after its imports. */
export const withImports = (chunk: OutputChunk, bundle: OutputBundle): OutputChunk[] =>
  postOrder([chunk], ({ imports }) => chunksNamed(bundle, imports))

export const contentOf = (file: OutputChunk | OutputAsset): string | Uint8Array =>
  file.type === 'chunk' ? file.code : file.source

/** The value of an `integrity` attribute for an output file. */
export const integrityOf = (file: OutputChunk | OutputAsset): string =>
  `sha384-${createHash('sha384').update(contentOf(file)).digest('base64')}`

/** Whether a browser can check the file: it is a script or a stylesheet. */
export const takesIntegrity = (file: OutputChunk | OutputAsset): boolean =>
  file.type === 'chunk' || /\.(?:css|m?js)$/.test(file.fileName)
