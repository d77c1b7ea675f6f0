import type { OutputBundle, PluginContext } from 'rollup'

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
