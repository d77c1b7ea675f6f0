import { mkdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { outputFolder } from '../../shared/files/output-url.ts'
import { listPublicFiles } from '../../shared/files/public-files.ts'
import { copyWhole } from '../../shared/files/replace-file.ts'

/**
 * Copies the public folder into the output folder, where a built file of the same name wins. These files are not
 * emitted, because plugins would then process them, and a large video would pass through memory.
 */
export async function copyPublicFolder(
  publicDir: string,
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): Promise<void> {
  const outputDir = outputFolder(output)
  for (const name of listPublicFiles(publicDir, outputDir)) {
    if (bundle[name]) continue
    await mkdir(dirname(join(outputDir, name)), { recursive: true })
    await copyWhole(join(publicDir, name), join(outputDir, name))
  }
}
