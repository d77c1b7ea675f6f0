import { mkdirSync, writeFileSync } from 'node:fs'
import { basename } from 'node:path'
import type { BuildFailure, BuildOptions, BuildResult, Metafile, OutputFile, Plugin } from 'esbuild'
import { problem } from '../../../shared/utils/errors.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { isPlainObject } from '../../../shared/utils/objects.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import { Barrels } from './barrels.ts'
import { dependenciesPlugin, ENTRY_PREFIX, type BundleRequest } from './esbuild-plugin.ts'
import { ExternalStars } from './external-stars.ts'
import { isFileInput, type Dependency, type Layer } from './layer.ts'
import { ownLocationPlugin, usesOwnLocation } from './own-location.ts'
import { privateEsbuild } from './private-esbuild.ts'
import { packageOfFile, type Project } from './project.ts'
import { adaptRolldownPlugins } from './rolldown-plugins.ts'
import { sharedFilesPlugin } from './shared-files.ts'

/** A layer that is not on the disk yet. */
export interface Bundle {
  layer: Layer
  files: OutputFile[]
}

const NODE_REQUIRE = `import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);`

function jsxOptions(jsx: unknown): BuildOptions {
  if (!isPlainObject(jsx)) return {}
  const { runtime, importSource, pragma, pragmaFrag } = jsx as Record<string, string | undefined>
  return {
    jsx: runtime === 'classic' ? 'transform' : 'automatic',
    jsxImportSource: importSource,
    jsxFactory: pragma,
    jsxFragment: pragmaFrag,
  }
}

function buildOptions(project: Project, name: string, dependencies: Dependency[], plugins: Plugin[]): BuildOptions {
  const { config, options, resolver } = project
  const { runsInNode, conditions, mainFields, extensions, preserveSymlinks } = resolver.settings
  const { esbuildOptions: stated = {}, rolldownOptions: { transform, moduleTypes } = {} } = options
  const nodeEnv = config.keepProcessEnv ? 'process.env.NODE_ENV' : JSON.stringify(process.env.NODE_ENV || config.mode)
  return {
    platform: runsInNode ? 'node' : 'browser',
    target: 'esnext',
    sourcemap: 'external',
    charset: 'utf8',
    legalComments: 'none',
    logLevel: 'silent',
    // The project's tsconfig is not meant for its dependencies.
    ...(!stated.tsconfig && { tsconfigRaw: {} }),
    conditions,
    mainFields: [...mainFields, 'main'],
    resolveExtensions: extensions,
    preserveSymlinks,
    loader: moduleTypes,
    ...jsxOptions(transform?.jsx),
    ...stated,
    define: { 'process.env.NODE_ENV': nodeEnv, ...transform?.define, ...stated.define },
    banner: {
      js: (stated.banner?.js ?? '') + (runsInNode && !stated.banner?.js?.includes('createRequire') ? NODE_REQUIRE : ''),
    },
    plugins: [...(stated.plugins ?? []), ...plugins],
    absWorkingDir: config.root,
    entryPoints: dependencies.map(({ name: out, src, commonJsNames }) => ({
      out,
      in: commonJsNames ? ENTRY_PREFIX + out : src,
    })),
    outdir: `${project.folder}/${name}`,
    entryNames: '[name]',
    chunkNames: '[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    metafile: true,
    write: false,
  }
}

function explainFailure(project: Project, error: BuildFailure): Error {
  const [first] = error.errors ?? []
  if (!first) return error
  const path = first.location && resolvePath(project.config.root, first.location.file)
  const file = path && isFile(path) ? path : undefined
  const name = file && packageOfFile(file)
  return problem({
    code: 'PRE_BUNDLING',
    cause: `Pre-bundling failed: ${first.text}.`,
    remedy: `If the code needs the project's plugins, add ${name ? `"${name}"` : 'its package'} to \`optimizeDeps.exclude\`.`,
    ...(file && { file, source: readScript(file), at: { line: first.location!.line, column: first.location!.column } }),
  })
}

/** The source files of which some code is in the output. */
const inputsOf = ({ outputs }: Metafile, root: string): string[] =>
  Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([path, { bytesInOutput }]) => bytesInOutput && isFileInput(path))
    .map(([path]) => resolvePath(root, path))

/** Bundles dependencies for the folder `name`, in memory. esbuild's process lives only as long as this takes. */
export async function bundleLayer(project: Project, name: string, request: BundleRequest): Promise<Bundle> {
  const { runsInNode } = project.resolver.settings
  const { dependencies, earlier } = request
  const isServer = project.config.consumer === 'server'
  const esbuild = privateEsbuild()
  const stars = new ExternalStars(project.config.root)
  const plugins = [...(await adaptRolldownPlugins(project)), dependenciesPlugin(project, request, stars.onExternal)]
  // These go ahead of the user's plugins, which would otherwise load a shared file again.
  const sharing = isServer && earlier.length ? [sharedFilesPlugin(project.folder, earlier)] : []
  function run(...first: Plugin[]): Promise<BuildResult> {
    const options = buildOptions(project, name, dependencies, plugins)
    return esbuild.build({ ...options, plugins: [...first, ...sharing, ...options.plugins!] })
  }
  try {
    let result = await run()

    // Fixing `import.meta.url` sends every file through a plugin, which is slow. So look at the output first.
    const isScript = ({ path }: OutputFile): boolean => path.endsWith('.js')
    const isMoved = result.outputFiles!.some(
      (file) => isScript(file) && usesOwnLocation(file.text.replace(NODE_REQUIRE, ''), runsInNode),
    )
    if (isMoved) plugins.push(ownLocationPlugin(`${project.folder}/${name}`, runsInNode))
    const barrels = isServer ? new Barrels(project, result, earlier) : undefined
    if (barrels) result = await barrels.build(() => run(barrels.plugin))
    else if (isMoved) result = await run()

    const files = stars.restore(result)
    const digests = Object.fromEntries(
      files.filter(isScript).map(({ path, contents }) => [basename(path), shortHash(contents)]),
    )
    const inputs = inputsOf(result.metafile!, project.config.root).filter((file) =>
      earlier.every(({ shared }) => !shared?.[file]),
    )
    return { layer: { name, dependencies, inputs, shared: barrels?.shared, digests }, files }
  } catch (error) {
    throw explainFailure(project, error as BuildFailure)
  } finally {
    await esbuild.stop()
  }
}

export function writeBundle(project: Project, { layer, files }: Bundle): void {
  mkdirSync(`${project.folder}/${layer.name}`, { recursive: true })
  writeFileSync(`${project.folder}/${layer.name}/package.json`, '{ "type": "module" }\n')
  for (const { path, contents } of files) writeFileSync(path, contents)
}
