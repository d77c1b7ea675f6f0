/** What a build does to its output beside emitting the files that its code refers to. */
import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { publicCopies } from '../../shared/files/public-files.ts'
import { copyWhole } from '../../shared/files/replace-file.ts'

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

/**
 * A test of whether a module is imported statically, however indirectly, by code that is in the output. That holds for
 * `import './logo.png'`, which is how a backend gets a file into the manifest, but not inside a dead lazy import.
 */
export function createReachTest(context: PluginContext, bundle: OutputBundle): (id: string) => boolean {
  const live = new Set(
    Object.values(bundle).flatMap((file) => (file.type === 'chunk' ? [...file.moduleIds, file.facadeModuleId] : [])),
  )
  return (id) => {
    const upward = new Set([id])
    for (const each of upward) {
      if (live.has(each)) return true
      for (const importer of context.getModuleInfo(each)?.importers ?? []) upward.add(importer)
    }
    return false
  }
}

/** An asset that is itself an input leaves a chunk that exports nothing and does nothing. */
export function removeEmptyEntries(bundle: OutputBundle, isAssetModule: (id: string) => boolean): void {
  for (const [fileName, file] of Object.entries(bundle)) {
    if (file.type !== 'chunk' || !file.isEntry || file.exports.length || file.imports.length) continue
    if (!file.facadeModuleId || !isAssetModule(file.facadeModuleId)) continue
    delete bundle[fileName]
    delete bundle[`${fileName}.map`]
  }
}
