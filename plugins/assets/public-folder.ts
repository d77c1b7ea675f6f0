import { readdirSync, realpathSync, statSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { outputFolder } from '../../shared/files/output-url.ts'
import { copyWhole } from '../../shared/files/replace-file.ts'
import { isInside } from '../../shared/paths.ts'

/** The names of the files below a folder. Links are followed, apart from those that lead back up or nowhere. */
function listFiles(folder: string, parents: string[] = []): string[] {
  const real = realpathSync(folder)
  if (parents.includes(real)) return []
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (stats?.isDirectory()) return listFiles(path, [...parents, real]).map((below) => `${name}/${below}`)
    return stats?.isFile() ? [name] : []
  })
}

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
  // An output folder inside the public folder is served with it.
  if (isInside(publicDir, outputDir) || !statSync(publicDir, { throwIfNoEntry: false })?.isDirectory()) return
  for (const name of listFiles(publicDir)) {
    if (bundle[name]) continue
    await mkdir(dirname(join(outputDir, name)), { recursive: true })
    await copyWhole(join(publicDir, name), join(outputDir, name))
  }
}
