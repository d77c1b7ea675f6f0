import { posix } from 'node:path'
import type { InputOption, InputOptions, OutputOptions } from 'rollup'
import { problem } from '../../shared/errors.ts'
import { withoutUndefined } from '../../shared/objects.ts'
import { isFile, resolvePath } from '../../shared/paths.ts'
import type { EnvironmentConfig } from '../../shared/types/resolved-config.ts'

/** An input that names a file below the root becomes that file. Others are left to the plugins. */
function resolveInput(input: InputOption, root: string): InputOption {
  const fromRoot = (entry: string): string => (isFile(resolvePath(root, entry)) ? resolvePath(root, entry) : entry)
  if (typeof input === 'string') return fromRoot(input)
  if (Array.isArray(input)) return input.map(fromRoot)
  return Object.fromEntries(Object.entries(input).map(([name, entry]) => [name, fromRoot(entry)]))
}

function chooseInput({ build, input, root }: EnvironmentConfig): InputOption {
  const stated =
    (build.lib && build.lib.entry) || (typeof build.ssr === 'string' && build.ssr) || build.rollupOptions.input || input
  if (stated && Object.keys(stated).length) return resolveInput(stated, root)
  const page = resolvePath(root, 'index.html')
  if (isFile(page)) return page
  throw problem({
    code: 'NO_INPUT',
    file: page,
    cause: 'There is nothing to build: the config names no input, and this file does not exist.',
    remedy: 'Create it, or set `input` or `root`.',
  })
}

/** The bundler's input options for an environment, apart from its plugins. */
export function inputOptionsFor(config: EnvironmentConfig): InputOptions {
  const { output: _output, plugins: _plugins, ...stated } = config.build.rollupOptions
  const isServer = config.consumer === 'server'
  return {
    preserveEntrySignatures: config.build.lib ? 'strict' : isServer ? 'allow-extension' : false,
    ...withoutUndefined(stated),
    input: chooseInput(config),
  }
}

/** One output's options, with the preset's defaults for what it does not state. */
export function outputOptionsFor(config: EnvironmentConfig, stated: OutputOptions): OutputOptions {
  const { assetsDir, outDir, sourcemap } = config.build
  const hashed = posix.join(assetsDir, '[name]-[hash]')
  return {
    ...(!stated.file && { dir: resolvePath(config.root, outDir) }),
    format: 'es',
    sourcemap,
    entryFileNames: config.consumer === 'server' ? '[name].js' : `${hashed}.js`,
    chunkFileNames: `${hashed}.js`,
    assetFileNames: `${hashed}[extname]`,
    ...withoutUndefined(stated),
  }
}
