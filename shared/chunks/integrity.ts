import type { OutputAsset, OutputChunk } from 'rollup'
import type { Plugin } from '../types/plugin.ts'
import { createHash } from '../utils/hash.ts'

export const contentOf = (file: OutputChunk | OutputAsset): string | Uint8Array =>
  file.type === 'chunk' ? file.code : file.source

/** The value of an `integrity` attribute for an output file. */
export const integrityOf = (file: OutputChunk | OutputAsset): string =>
  `sha384-${createHash('sha384').update(contentOf(file)).digest('base64')}`

/** Whether a browser can check the file: it is a script or a stylesheet. */
export const takesIntegrity = (file: OutputChunk | OutputAsset): boolean =>
  file.type === 'chunk' || /\.(?:css|m?js)$/.test(file.fileName)

/** Whether a plugin lists hashes in each page's import map. It says so with `api.listsIntegrity`. */
export const hasIntegrity = (plugins: readonly Pick<Plugin, 'api'>[]): boolean =>
  plugins.some((plugin) => plugin.api?.listsIntegrity)
