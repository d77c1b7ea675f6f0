/**
 * A script build is a Rollup config whose own `input` names scripts. It worked before the preset was added, and other
 * files rely on what it writes, so it gets other defaults than an app that starts from a page.
 */
import { dirname } from 'node:path'
import type { OutputOptions, PreRenderedChunk, RollupOptions } from 'rollup'
import { shapesOutput } from '../shared/bundler/neighbours.ts'
import { isOffered } from '../shared/contracts.ts'
import type { EnvironmentConfig, Plugin, UserConfig } from '../shared/types/index.ts'
import { problem } from '../shared/utils/errors.ts'
import { escapeRegExp } from '../shared/utils/escape.ts'
import { tinyglobby } from '../shared/utils/lazy.ts'
import { withDefaults } from '../shared/utils/merge-config.ts'
import { stringsIn, toArray } from '../shared/utils/objects.ts'
import { findPackage } from '../shared/utils/packages.ts'
import { isInside, resolvePath, toPosix } from '../shared/utils/paths.ts'
import { readText } from '../shared/utils/text.ts'

const hasScriptInput = ({ input }: RollupOptions): boolean => stringsIn(input).some((entry) => !/\.html?$/i.test(entry))

/** Whether an output goes to a folder whose files package.json names in one of these fields. */
function isPublished({ file, dir }: OutputOptions, folder: string, fields: string[]): boolean {
  const stated = file ?? dir
  const target = stated && resolvePath(folder, stated)
  const found = target ? findPackage(target) : undefined
  if (!target || !found) return false
  const outDir = file ? dirname(target) : target
  return stringsIn(fields.map((field) => found.manifest[field]))
    .filter((path) => /\.(?:m?js|d\.m?ts)$/.test(path))
    .map((path) => resolvePath(found.folder, path))
    .some((path) => isInside(file && outDir === found.folder ? target : outDir, path))
}

const MODULE_FIELDS = ['exports', 'module']

const isForImporters = (output: OutputOptions, folder: string): boolean =>
  Boolean(output.preserveModules) ||
  /^(?:cjs|commonjs)$/.test(output.format ?? '') ||
  (/^(?:esm?|module)$/.test(output.format ?? 'es') && isPublished(output, folder, MODULE_FIELDS))

/** A package's script for a `<script>` tag or a CDN. It runs as it is, like an app's, but the folder is a package's. */
const isInPackage = (output: OutputOptions, folder: string): boolean =>
  isPublished(output, folder, [...MODULE_FIELDS, 'types', 'typings', ...(output.format === 'umd' ? ['main'] : [])])

/** A package offers its UMD file in two forms, and only the `.min.js` is minified. */
const isReadableUmd = (output: OutputOptions, folder: string): boolean =>
  output.format === 'umd' && !/\.min\.c?js$/.test(output.file ?? '') && isInPackage(output, folder)

const isInRoot = ({ file, dir = file && dirname(file) }: OutputOptions, folder: string): boolean =>
  dir !== undefined && resolvePath(folder, dir) === resolvePath(folder)

/** Whether an output has options that a minifier would undo. */
const shapesText = ({ compact, footer, generatedCode, indent, intro, outro }: OutputOptions): boolean =>
  [compact, footer, generatedCode, indent, intro, outro].some((value) => value !== undefined)

const AS_WRITTEN: UserConfig = { build: { minify: false, target: 'esnext' } }

/** Other tools write into the folder of a package too, such as `tsc` its declarations. */
const PACKAGE_FOLDER: UserConfig = { build: { copyPublicDir: false, emptyOutDir: false } }

const PACKAGE: UserConfig = { publicDir: false, build: { emptyOutDir: false } }

/** No page of ours loads the script, so nothing says where its folder is served. */
const RELATIVE_FILES: UserConfig = {
  experimental: {
    renderBuiltUrl: (_file, { type, hostType }) =>
      type === 'asset' && hostType !== 'html' ? { relative: true } : undefined,
  },
}

/** Rollup's API names an output only after the modules are built, too late for it to decide the kind of build. */
const lateOutputWarning = (folder: string): Plugin => ({
  name: 'web:late-output',
  renderStart({ dir, file, format, preserveModules }) {
    if (!isForImporters({ dir, file, format, preserveModules }, folder)) return
    this.warn(
      problem({
        code: 'LATE_OUTPUT',
        cause: 'This output is for a library, but web() saw it only after it had built the modules for a page.',
        remedy: 'Give rollup() the `output` too, beside `input`. If the script is for a page, set build.lib to false.',
      }),
    )
  },
})

/** Lays the preset's options over the defaults of a script build. */
export function withScriptDefaults(
  options: UserConfig,
  stated: RollupOptions,
  plugins: Plugin[],
  outputPlugins: Plugin[],
  folder: string,
): { options: UserConfig; isScriptBuild: boolean } {
  const { lib, manifest, ssr } = options.build ?? {}
  // These options say what kind of build it is, and bring the defaults that they have in Vite.
  if (!hasScriptInput(stated) || lib || ssr) return { options, isScriptBuild: false }
  const keptExports: UserConfig = {
    build: { rollupOptions: { preserveEntrySignatures: stated.preserveEntrySignatures ?? 'exports-only' } },
  }
  if (manifest || options.environments) return { options: withDefaults(keptExports, options), isScriptBuild: false }

  const isForNode = options.platform === 'node'
  const outputs = toArray(stated.output)
  const isLibrary = !isForNode && lib !== false && outputs.some((each) => isForImporters(each, folder))
  // A `minify()` in one output says that the others are not minified.
  const isShaped = [...plugins, ...outputPlugins].some(shapesOutput) || isOffered(outputPlugins, 'minifies')
  const isAsWritten =
    isShaped || outputs.some((each) => shapesText(each) || isReadableUmd(each, folder)) || isLibrary || isForNode
  const layers = [
    keptExports,
    isAsWritten && AS_WRITTEN,
    lib !== false && outputs.some((each) => isInPackage(each, folder)) && PACKAGE_FOLDER,
    outputs.some((each) => isInRoot(each, folder)) && { build: { copyPublicDir: false } },
    (isLibrary || isForNode) && PACKAGE,
    isLibrary && { build: { lib: {} } },
    isAsWritten && isOffered(plugins, 'minifies') && { build: { minify: true } },
    !options.base && !isLibrary && !isForNode && RELATIVE_FILES,
    options,
  ]
  const merged = layers.reduce<UserConfig>((lower, layer) => withDefaults(lower, layer || {}), {})
  if (!outputs.length && !options.platform && lib !== false)
    merged.plugins = [merged.plugins, lateOutputWarning(folder)]
  return { options: merged, isScriptBuild: true }
}

/** Whether a hand-written page, an extension's manifest or package.json names an entry's file as Rollup would. */
export function isNamedByHand({ name, facadeModuleId }: PreRenderedChunk, { root }: EnvironmentConfig): boolean {
  const mention = new RegExp(`[\\w./-]*(?<![\\w.-])${escapeRegExp(name)}\\.js(?![\\w.])`, 'g')
  const search = { cwd: root, deep: 3, ignore: ['**/node_modules/**'], followSymbolicLinks: false }
  return tinyglobby()
    .globSync(['package.json', '**/manifest.json', '**/*.{htm,html}'], search)
    .some((file) => {
      const paths = readText(resolvePath(root, file)).match(mention) ?? []
      // A page in the root may name the source, as one for a dev server does.
      return paths.some(
        (path) => file.includes('/') || resolvePath(root, `./${path}`) !== toPosix(facadeModuleId ?? ''),
      )
    })
}
