import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import type { PublicFolder } from '../../shared/contracts.ts'
import { publicCopies } from '../../shared/files/public-files.ts'
import { copyWhole } from '../../shared/files/replace-file.ts'

export const publicFolderOf = (path: string | false, isCopied: boolean): PublicFolder | undefined =>
  path ? { path, isCopied } : undefined

/**
 * Copies the public folder into the output folder. These files are not emitted, because plugins would then process
 * them, and a large video would pass through memory.
 */
export async function copyPublicFolder(
  publicDir: string,
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): Promise<void> {
  for (const { original, path } of publicCopies(publicDir, output, bundle)) {
    await mkdir(dirname(path), { recursive: true })
    await copyWhole(original, path)
  }
}
