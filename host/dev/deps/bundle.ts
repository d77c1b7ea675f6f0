import { mkdirSync, writeFileSync } from 'node:fs'
import { basename } from 'node:path'
import type { BuildFailure, BuildOptions, BuildResult, Metafile, OutputFile, Plugin } from 'esbuild'
import { spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { isPlainObject } from '../../../shared/utils/objects.ts'
import { isFile, resolvePath, toPosix } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import { Barrels } from './barrels.ts'
import { COMMONJS_IN_ESM, commonJsEdits, differsFromOurRule } from './commonjs.ts'
import { dependenciesPlugin, ENTRY_PREFIX, type BundleRequest } from './esbuild-plugin.ts'
import { ExternalStars } from './external-stars.ts'
import { isFileInput, type Dependency, type Layer } from './layer.ts'
import { ownLocationEdits, rebaseBundle, usesOwnLocation } from './own-location.ts'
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

/** For an object in `define`, esbuild would add a call to every file. So each empty one is a variable of the banner. */
function withoutObjects(defines: Record<string, string> = {}): {
  define: Record<string, string>
  declarations: string
} {
  const variables = Object.keys(defines)
    .filter((name) => defines[name] === '{}')
    .map((name, index) => [name, `__webDefined${index}`])
  const declarations = variables.map(([, variable]) => `var ${variable} = {};`).join('')
  return { define: { ...defines, ...Object.fromEntries(variables) }, declarations }
}

function buildOptions(project: Project, name: string, dependencies: Dependency[], plugins: Plugin[]): BuildOptions {
  const { config, options, resolver } = project
  const { runsInNode, conditions, mainFields, extensions, preserveSymlinks } = resolver.settings
  const { esbuildOptions: stated = {}, rolldownOptions: { transform, moduleTypes } = {} } = options
  const { define, declarations } = withoutObjects(project.defines)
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
    define: { ...define, 'process.env.NODE_ENV': nodeEnv, ...transform?.define, ...stated.define },
    banner: {
      js:
        declarations +
        (stated.banner?.js ?? '') +
        (runsInNode && !stated.banner?.js?.includes('createRequire') ? NODE_REQUIRE : ''),
    },
    logOverride: { ...stated.logOverride, [COMMONJS_IN_ESM]: 'warning' },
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

/** Sends every script through `editsFor`, which is slow. */
const editingPlugin = (editsFor: (code: string, file: string) => Edit[]): Plugin => ({
  name: 'web:edit',
  setup(build) {
    build.onLoad({ filter: /\.[cm]?js$/, namespace: 'file' }, ({ path }) => {
      const code = readScript(path)
      const edits = editsFor(code, toPosix(path))
      if (!edits.length) return undefined
      return { contents: spliceEdits(code, edits), loader: build.initialOptions.loader?.['.js'] ?? 'js' }
    })
  },
})

/**
 * Bundles dependencies for the folder `name`, in memory. esbuild's process lives only as long as this takes.
 * `signal` cancels the work.
 */
export async function bundleLayer(
  project: Project,
  name: string,
  request: BundleRequest,
  signal?: AbortSignal,
): Promise<Bundle> {
  const { runsInNode } = project.resolver.settings
  const { dependencies, earlier } = request
  const { minify, minifyWhitespace } = project.options.esbuildOptions ?? {}
  const isServer = project.config.consumer === 'server'
  const stars = new ExternalStars(project.config.root)
  const adapted = await adaptRolldownPlugins(project)
  const esbuild = privateEsbuild()
  // Each of these corrections needs to see every file, so the first run goes without, and shows whether they are needed.
  let isMoved = false
  let correctsCommonJs = false
  const editing = editingPlugin((code, file) => [
    ...(isMoved ? ownLocationEdits(code, file, `${project.folder}/${name}`, runsInNode) : []),
    ...(correctsCommonJs ? commonJsEdits(code, file, runsInNode) : []),
  ])
  // These go ahead of the user's plugins, which would otherwise load a shared file again.
  const sharing = isServer && earlier.length ? [sharedFilesPlugin(project.folder, earlier)] : []
  async function run(...first: Plugin[]): Promise<BuildResult> {
    const plugins = [...adapted, dependenciesPlugin(project, request, stars.onExternal, correctsCommonJs)]
    if (isMoved || correctsCommonJs) plugins.push(editing)
    const options = buildOptions(project, name, dependencies, plugins)
    const context = await esbuild.context({ ...options, plugins: [...first, ...sharing, ...options.plugins!] })
    signal?.addEventListener('abort', context.cancel)
    try {
      signal?.throwIfAborted()
      return await context.rebuild()
    } finally {
      signal?.removeEventListener('abort', context.cancel)
      await context.dispose()
    }
  }
  try {
    const trial = await run().catch(() => undefined)
    correctsCommonJs = !trial || differsFromOurRule(trial, project.config.root)
    let result = correctsCommonJs ? await run() : trial!

    const isScript = ({ path }: OutputFile): boolean => path.endsWith('.js')
    isMoved = result.outputFiles!.some(
      (file) => isScript(file) && usesOwnLocation(file.text.replace(NODE_REQUIRE, ''), runsInNode),
    )
    const barrels = isServer ? new Barrels(project, result, earlier) : undefined
    if (barrels) result = await barrels.build(() => run(barrels.plugin))
    else if (isMoved && (runsInNode || minify || minifyWhitespace)) result = await run()
    else if (isMoved) result = rebaseBundle(result, project.config.root, `${project.folder}/${name}`)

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
