/**
 * Plugins from before Vite 8 add or rename a file with `bundle[name] = file`, as vite-plugin-pwa does for its manifest.
 * Rolldown ignores that, and the build would succeed without the file. So such files are emitted when the hook ends.
 */
import type { NormalizedOutputOptions, OutputAsset, OutputBundle, OutputChunk, PluginContext } from 'rollup'

type GenerateBundle = (
  this: PluginContext,
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
  isWrite: boolean,
) => unknown

function emit(context: PluginContext, file: OutputAsset | OutputChunk): void {
  const { fileName } = file
  if (file.type === 'chunk')
    context.emitFile({ type: 'prebuilt-chunk', fileName, code: file.code, exports: file.exports })
  else context.emitFile({ type: 'asset', fileName, source: file.source })
}

/** Gives the hook a plain copy of the bundle, and then makes the real one hold the same files. */
export const emittingAssignedFiles = (handler: GenerateBundle): GenerateBundle =>
  async function (output, bundle, isWrite) {
    const copy = { ...bundle }
    const before = Object.entries(copy)
    await handler.call(this, output, copy, isWrite)
    const unknown = new Set(Object.values(copy))
    // A file that has only moved to another key stays, and the bundler follows its `fileName`.
    for (const [key, file] of before) {
      if (unknown.delete(file)) continue
      const successor = [...unknown].find(({ type, fileName }) => type === file.type && fileName === key)
      if (!successor) delete bundle[key]
      else {
        Object.assign(file, successor.type === 'chunk' ? { code: successor.code } : { source: successor.source })
        unknown.delete(successor)
      }
    }
    for (const file of unknown) emit(this, file)
  }
