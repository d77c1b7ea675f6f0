/**
 * A script build is a Rollup config whose own `input` names scripts. It worked before the preset was added, and other
 * files rely on what it writes, so it gets other defaults than an app that starts from a page.
 */
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import type { OutputOptions, PreRenderedChunk, RollupOptions } from 'rollup'
import { shapesOutput } from '../shared/bundler/neighbours.ts'
import type { UserConfig } from '../shared/types/config.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import type { EnvironmentConfig } from '../shared/types/resolved-config.ts'
import { escapeRegExp } from '../shared/utils/escape.ts'
import { withDefaults } from '../shared/utils/merge-config.ts'
import { toArray } from '../shared/utils/objects.ts'
import { findPackage } from '../shared/utils/packages.ts'
import { isFile, isInside, resolvePath, toPosix } from '../shared/utils/paths.ts'

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn)

const hasScriptInput = ({ input }: RollupOptions): boolean => stringsIn(input).some((entry) => !/\.html?$/i.test(entry))

/** Whether package.json hands an output to those who import the package. */
function isPublished({ file, dir }: OutputOptions, folder: string): boolean {
  const target = file ?? dir
  const found = target ? findPackage(resolvePath(folder, target)) : undefined
  if (!found) return false
  const published = stringsIn([found.manifest.exports, found.manifest.module]).filter((path) => /\.m?js$/.test(path))
  return published.some((path) => isInside(resolvePath(folder, target!), resolvePath(found.folder, path)))
}

const isForImporters = (output: OutputOptions, folder: string): boolean =>
  Boolean(output.preserveModules) ||
  /^(?:cjs|commonjs)$/.test(output.format ?? '') ||
  (/^(?:esm?|module)$/.test(output.format ?? 'es') && isPublished(output, folder))

/** Whether an output has options that a minifier would undo. */
const shapesText = ({ compact, footer, generatedCode, indent, intro, outro }: OutputOptions): boolean =>
  [compact, footer, generatedCode, indent, intro, outro].some((value) => value !== undefined)

const AS_WRITTEN: UserConfig = { build: { minify: false, target: 'esnext' } }

/** Other tools write into the folder of a package too, such as `tsc` its declarations. */
const PACKAGE: UserConfig = { publicDir: false, build: { ...AS_WRITTEN.build, emptyOutDir: false } }

/** No page of ours loads the script, so nothing says where its folder is served. */
const RELATIVE_FILES: UserConfig = {
  experimental: {
    renderBuiltUrl: (_file, { type, hostType }) =>
      type === 'asset' && hostType !== 'html' ? { relative: true } : undefined,
  },
}

/** Lays the preset's options over the defaults of a script build. `plugins` include those of the outputs. */
export function withScriptDefaults(
  options: UserConfig,
  stated: RollupOptions,
  plugins: Plugin[],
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
  const isLibrary = !isForNode && lib !== false && toArray(stated.output).some((each) => isForImporters(each, folder))
  const layers = [
    keptExports,
    (plugins.some(shapesOutput) || toArray(stated.output).some(shapesText)) && AS_WRITTEN,
    (isLibrary || isForNode) && PACKAGE,
    isLibrary && { build: { lib: {} } },
    !options.base && !isLibrary && !isForNode && RELATIVE_FILES,
    options,
  ]
  return {
    options: layers.reduce<UserConfig>((merged, layer) => withDefaults(merged, layer || {}), {}),
    isScriptBuild: true,
  }
}

const REFERRING_FILE = /\.html?$|^(?:manifest|package)\.json$/

/** Whether a hand-written page, an extension's manifest or package.json names an entry's file as Rollup would. */
export function isNamedByHand({ name, facadeModuleId }: PreRenderedChunk, config: EnvironmentConfig): boolean {
  const { root, publicDir, build } = config
  const outDir = resolvePath(root, build.outDir)
  const folders = new Set([root, publicDir || root, outDir, dirname(outDir), `${root}/src`, `${root}/static`])
  const mention = new RegExp(`[\\w./-]*(?<![\\w.-])${escapeRegExp(name)}\\.js(?![\\w.])`, 'g')
  const entry = toPosix(facadeModuleId ?? '')
  return [...folders].some((folder) => {
    const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : []
    const files = names.filter((each) => REFERRING_FILE.test(each)).map((each) => `${folder}/${each}`)
    const paths = files.filter(isFile).flatMap((file) => readFileSync(file, 'utf8').match(mention) ?? [])
    // A page in the root may name the source, as one for a dev server does.
    return paths.some((path) => folder !== root || resolvePath(root, `./${path}`) !== entry)
  })
}
