import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import type { PluginContext } from 'rollup'
import { keepOutOfCache, reliesOn, RESTORE, takesNotes, type Checks } from '../../shared/bundler/cacheable.ts'
import { BROWSERSLIST_FILES, configInputsOf, configsAround } from '../../shared/cache/config-inputs.ts'
import { toPlainJson } from '../../shared/cache/digests.ts'
import type { HookCache } from '../../shared/cache/hook-cache.ts'
import { isNotedSource } from '../../shared/files/files-read.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { isFile, isInNodeModules } from '../../shared/utils/paths.ts'
import type { Compiled, StyleCompiler } from './compile/compiler.ts'
import type { Job } from './compile/job.ts'
import { askPluginsOf, type Search } from './compile/resolver.ts'
import { identityOf } from './modules/scoping.ts'
import type { CssPluginOptions } from './options.ts'
import { isStyleFile, type Language } from './request.ts'

/** What the step that makes JavaScript needs of a compiled stylesheet. It is JSON. */
export interface CompiledStyle extends Pick<Compiled, 'css' | 'map' | 'file' | 'exports' | 'composed'> {
  dependencies: string[]
}

/** PostCSS plugins whose result follows from the stylesheet, their config and the files that they report. */
const KNOWN_PLUGINS = [
  'autoprefixer',
  'cssnano',
  'postcss-import',
  'postcss-nested',
  'postcss-nesting',
  'tailwindcss',
  '@tailwindcss/postcss',
]
/** Less reads such files without telling. */
const READS_OTHER_FILES = /@plugin\b|\b(?:data-uri|image-size|image-width|image-height)\(|`/

/** What the features of one build give the stylesheet's cache. */
export interface StyleBuild {
  compiler: StyleCompiler
  cache?: HookCache
}

/** All that the PostCSS step of the stylesheets in a folder is made from, without loading it. */
function postcssInputsOf(
  { compiler, cache }: StyleBuild,
  folder: string,
): { key: unknown; isKnown: boolean } | undefined {
  const source = compiler.postcssSource()
  if (!source || !cache) return source && { key: source, isKnown: false }
  const own = cache.memo(`postcss ${JSON.stringify(source)}`, () =>
    configInputsOf([source.file ?? [], source.pluginConfigs].flat().filter((file) => !file.endsWith('package.json'))),
  )
  const around = cache.memo(`browsers ${folder}`, () =>
    configsAround(folder, BROWSERSLIST_FILES, ['browserslist', 'cssnano', 'postcss']),
  )
  const inputs = [own, around, ...(source.file ? [] : [cache.config()])]
  return { key: [source, inputs.map((each) => each?.key)], isKnown: inputs.every((each) => each && !each.isUnsteady) }
}

/** How a cache tells that a compiled stylesheet still holds. The last check hands it to `keep`. */
export const styleChecks = (
  buildOf: (context: PluginContext) => StyleBuild,
  keep: (context: PluginContext, id: string, kept: CompiledStyle) => void,
): Checks => ({
  postcss: (context, folder: string) => postcssInputsOf(buildOf(context), folder),
  namesakes: (_context, files: string[], folders: string[]) => namesakesOf(files, folders),
  identity: (context, file: string) => identityOf(file, '', buildOf(context).compiler.settings.root),
  search(context, method: Search['method'], question: Search['question']) {
    const resolver = buildOf(context).compiler.createResolver(askPluginsOf(context))
    return resolver[method](...question)
  },
  [RESTORE]: keep,
})

/** The options that compiling depends on, or nothing if one is a function. Aliases show in the searches. */
export function compileKeyOf(options: CssPluginOptions): string | undefined {
  const { modules, preprocessorOptions, transformer, url, sourcemap, exportText, root } = options
  return toPlainJson([modules, preprocessorOptions, transformer, url, sourcemap, exportText, root])
}

/** A plugin may be listed as the function that makes it, or as a processor of several. */
function namesOf(plugin: any): string[] {
  if (plugin.postcssPlugin) return [plugin.postcssPlugin]
  if (plugin.postcss === true) return namesOf(plugin())
  const names: string[] = plugin.plugins?.flatMap(namesOf) ?? ['']
  return names.includes('cssnano-util-raw-cache') ? ['cssnano'] : names
}

async function hasKnownPlugins({ compiler, cache }: StyleBuild): Promise<boolean> {
  const config = await compiler.postcssConfig()
  if (!config) return true
  const isKnown = (name: string): boolean =>
    (cache?.stanceOn(name) ?? (KNOWN_PLUGINS.includes(name) && 'include')) === 'include'
  return config.plugins.flatMap(namesOf).every(isKnown)
}

/** Whether all that the preprocessor has read is among the job's dependencies. */
function hasKnownFiles({ file, dependencies, otherFolders, options }: Job, source: string): boolean {
  if (!otherFolders) return true
  if (options.transformer === 'lightningcss' || [file, ...dependencies].some((each) => /\.styl(?:us)?$/.test(each)))
    return false
  const partials = [...dependencies].filter((each) => each.endsWith('.less'))
  return ![source, ...partials.map((each) => attempt(() => readFileSync(each, 'utf8')) ?? '')].some((text) =>
    READS_OTHER_FILES.test(text),
  )
}

const stemOf = (file: string): string => basename(file.replace(/\/_?index\.\w+$/, '')).replace(/^_|\..*$/g, '')

/**
 * For a preprocessor that finds files by itself: whatever has the name of one of them, in a folder where it may have
 * looked. A file that takes the place of another is among these.
 */
function namesakesOf(files: string[], loadPaths: string[]): string[] {
  const stems = new Set(files.map(stemOf))
  const folders = new Set([...loadPaths, ...files.flatMap((file) => [dirname(file), dirname(dirname(file))])])
  return [...folders].flatMap((folder) =>
    (attempt(() => readdirSync(folder)) ?? [])
      .filter((name) => stems.has(stemOf(name)))
      .map((name) => `${folder}/${name}`),
  )
}

/** Tells the cache and the dev server what went into a stylesheet, besides the files that are watched. */
export async function noteInputs(
  context: PluginContext,
  { id, source, language }: { id: string; source: string; language: Language },
  { jobs, globs, file: own }: Compiled,
  kept: CompiledStyle,
  build: StyleBuild,
): Promise<void> {
  if (!takesNotes(context)) return
  const postcss = postcssInputsOf(build, dirname(own))
  const isKnown = postcss?.isKnown !== false && !globs.length && !language.startsWith('styl')
  if (!isKnown || !jobs.every((job) => hasKnownFiles(job, source)) || !(await hasKnownPlugins(build)))
    keepOutOfCache(context)
  reliesOn(context, 'postcss', [dirname(own)], postcss)
  for (const { file, resolver, dependencies, otherFolders } of jobs) {
    if (kept.exports) reliesOn(context, 'identity', [file], identityOf(file, '', build.compiler.settings.root))
    for (const { method, question, found } of resolver.searches) reliesOn(context, 'search', [method, question], found)
    const files = [file, ...dependencies].filter((each) => isStyleFile(each) && !isInNodeModules(each))
    if (otherFolders) reliesOn(context, 'namesakes', [files, otherFolders], namesakesOf(files, otherFolders))
  }
  reliesOn(context, RESTORE, [id, kept])
}

/**
 * What a stylesheet was made from, besides its own text, which is all that Rollup's `cache` compares. It is kept in the
 * module's `meta`.
 */
export interface Inputs {
  postcssConfig: string
  /** By file. That of a file which was looked for in vain is empty. */
  digests: Record<string, string>
  /** Those that the build must not overwrite. A cache may come from another process, which alone has read them. */
  sources: string[]
}

/** A compiler lasts for one build, so a partial that many stylesheets share is read once. */
const knownDigests = new WeakMap<StyleCompiler, Map<string, string>>()

function digestOf(file: string, compiler: StyleCompiler): string {
  if (!knownDigests.has(compiler)) knownDigests.set(compiler, new Map())
  const known = knownDigests.get(compiler)!
  if (!known.has(file)) known.set(file, isFile(file) ? shortHash(readFileSync(file), 16) : '')
  return known.get(file)!
}

/** A config that cannot be read counts as another one, and compiling then reports it. */
const configFileOf = (compiler: StyleCompiler): string =>
  attempt(() => JSON.stringify(compiler.postcssSource() ?? null)) ?? ''

export const recordInputs = (files: string[], compiler: StyleCompiler): Inputs => ({
  postcssConfig: configFileOf(compiler),
  sources: files.filter(isNotedSource),
  digests: Object.fromEntries(files.map((file) => [file, digestOf(file, compiler)])),
})

export const haveChanged = ({ postcssConfig, digests }: Inputs, compiler: StyleCompiler): boolean =>
  Object.entries(digests).some(([file, digest]) => digestOf(file, compiler) !== digest) ||
  postcssConfig !== configFileOf(compiler)
