import type { OutputAsset, OutputChunk } from 'rollup'
import { createHash } from '../utils/hash.ts'

export const contentOf = (file: OutputChunk | OutputAsset): string | Uint8Array =>
  file.type === 'chunk' ? file.code : file.source

/** The value of an `integrity` attribute for an output file. */
export const integrityOf = (file: OutputChunk | OutputAsset): string =>
  `sha384-${createHash('sha384').update(contentOf(file)).digest('base64')}`

/** Whether a browser can check the file: it is a script or a stylesheet. */
export const takesIntegrity = (file: OutputChunk | OutputAsset): boolean =>
  file.type === 'chunk' || /\.(?:css|m?js)$/.test(file.fileName)
