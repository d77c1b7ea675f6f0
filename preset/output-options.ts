import { posix } from 'node:path'
import type { OutputOptions, PreRenderedAsset, PreRenderedChunk } from 'rollup'
import { bundlerNamed, normalizeFormat } from '../shared/bundler/bundler.ts'
import { forRolldown, outputForRollup } from '../shared/bundler/rolldown-options.ts'
import type { EnvironmentConfig, LibraryOptions } from '../shared/types/index.ts'
import { problem } from '../shared/utils/errors.ts'
import { toArray, withoutUndefined } from '../shared/utils/objects.ts'
import { findPackage } from '../shared/utils/packages.ts'
import { resolvePath } from '../shared/utils/paths.ts'
import { isNamedByHand } from './script-builds.ts'

const isEs = (format: string): boolean => normalizeFormat(format) === 'es'
const isSingleFile = (format: string): boolean => format === 'umd' || format === 'iife'

function countEntries({ build, input }: EnvironmentConfig): number {
  const entries = (build.lib && build.lib.entry) || build.rollupOptions.input || input
  return typeof entries === 'object' ? Object.keys(entries).length : 1
}

/** The extension with which Node reads this format in the project's package. */
function extensionFor(format: string, root: string): string {
  const isModulePackage = findPackage(root)?.manifest.type === 'module'
  if (isModulePackage) return /^(?:cjs|commonjs|umd)$/.test(format) ? 'cjs' : 'js'
  return isEs(format) ? 'mjs' : 'js'
}

/** Stylesheets keep the names that consumers import. Other files are named as a worker names them, and so written once. */
const emittedFileNames =
  ({ build }: EnvironmentConfig) =>
  ({ names }: PreRenderedAsset): string =>
    names[0]?.endsWith('.css') ? '[name][extname]' : posix.join(build.assetsDir, '[name]-[hash][extname]')

function libraryOutput(
  config: EnvironmentConfig,
  lib: LibraryOptions,
  stated: OutputOptions,
  format: string,
): OutputOptions {
  const refuse = (cause: string, remedy: string): Error => problem({ code: 'LIBRARY_OPTION', cause, remedy })
  if (isSingleFile(format) && countEntries(config) > 1) {
    throw refuse(
      `The format "${format}" cannot hold several entries.`,
      'Take it out of build.lib.formats, or build one entry.',
    )
  }
  if (isSingleFile(format) && !(stated.name ?? lib.name)) {
    throw refuse(`The format "${format}" needs the name of a global variable.`, 'Set build.lib.name.')
  }
  const extension = extensionFor(format, config.root)
  // A server's files are named after their entries, with no word for the format unless two would share a name.
  const isNamedByEntry = config.consumer === 'server' && !lib.fileName
  const isPlainUmd =
    isNamedByEntry && format === 'umd' && !statedOutputs(config).some((other) => other.format === 'cjs')
  const packageName =
    !isNamedByEntry &&
    typeof lib.entry === 'string' &&
    !stated.preserveModules &&
    findPackage(config.root)?.manifest.name?.replace(/^@.*\//, '')
  const entryFileNames = ({ name }: PreRenderedChunk): string => {
    if (typeof lib.fileName === 'function') return lib.fileName(format, name)
    const infix = isEs(format) || format === 'cjs' || isPlainUmd ? '' : `.${format}`
    return `${lib.fileName || packageName || name}${infix}.${extension}`
  }
  return {
    name: lib.name,
    entryFileNames,
    chunkFileNames: `[name]-[hash].${extension}`,
    assetFileNames: lib.assets === 'emit' ? emittedFileNames(config) : '[name][extname]',
  }
}

/** Rollup's own names stay where others import or run the files. The rest are hashed, as an app's are. */
function scriptOutput(config: EnvironmentConfig, stated: OutputOptions, hashed: OutputOptions): OutputOptions {
  const { build, consumer } = config
  const names: OutputOptions =
    build.lib || consumer === 'server' || stated.preserveModules
      ? { assetFileNames: emittedFileNames(config) }
      : {
          ...hashed,
          entryFileNames: (chunk) =>
            chunk.exports.length || isNamedByHand(chunk, config) ? '[name].js' : String(hashed.entryFileNames),
        }
  // The config may compile to ES5, and so must Rollup's wrappers be.
  return { ...names, generatedCode: build.target === 'esnext' ? undefined : hashed.generatedCode }
}

/** One output's options, with the preset's defaults for what it does not state. */
export function outputOptionsFor(config: EnvironmentConfig, stated: OutputOptions): OutputOptions {
  const { assetsDir, bundler, lib, outDir, sourcemap } = config.build
  const format = stated.format ?? 'es'
  const isServer = config.consumer === 'server'
  const hashed = posix.join(assetsDir, '[name]-[hash]')
  const extension = isServer ? extensionFor(format, config.root) : 'js'
  const isOneChunk =
    isSingleFile(format) || (isServer && config.ssr.target === 'webworker' && countEntries(config) === 1)
  const forApp: OutputOptions = {
    entryFileNames: `${isServer ? '[name]' : hashed}.${extension}`,
    chunkFileNames: `${hashed}.${extension}`,
    assetFileNames: `${hashed}[extname]`,
    // This includes `Symbol.toStringTag`, by which frameworks know the namespace of a lazy import.
    generatedCode: { preset: 'es2015' },
  }
  return {
    ...(!stated.file && { dir: resolvePath(config.root, outDir) }),
    format,
    sourcemap,
    ...(isOneChunk && bundlerNamed(bundler).singleChunkOptions),
    ...(config.isScriptBuild
      ? withoutUndefined(scriptOutput(config, stated, forApp))
      : { ...forApp, ...(lib && libraryOutput(config, lib, stated, format)) }),
    ...withoutUndefined(
      bundler === 'rollup'
        ? outputForRollup(stated, config.logger)
        : forRolldown(stated, 'build.rollupOptions.output', config.logger),
    ),
  }
}

/** The outputs as the config states them: `rollupOptions.output`, once for each format of a library. */
export function statedOutputs(config: EnvironmentConfig): OutputOptions[] {
  const { lib, rollupOptions } = config.build
  const outputs = toArray(rollupOptions.output)
  if (outputs.length > 1 || (outputs[0]?.format && !(lib && lib.formats))) return outputs
  const formats =
    lib &&
    !config.isScriptBuild &&
    (lib.formats ??
      (countEntries(config) > 1 || outputs[0]?.preserveModules ? (['es', 'cjs'] as const) : (['es', 'umd'] as const)))
  return formats ? formats.map((format) => ({ ...outputs[0], format })) : [outputs[0] ?? {}]
}
