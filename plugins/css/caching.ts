import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import type { PluginContext } from 'rollup'
import { keepOutOfCache, reliesOn, RESTORE, takesNotes, type Checks } from '../../shared/bundler/cacheable.ts'
import { isNotedSource } from '../../shared/files/files-read.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { isFile, isInNodeModules } from '../../shared/utils/paths.ts'
import type { Compiled, StyleCompiler } from './compile/compiler.ts'
import { askPluginsOf, type Search } from './compile/resolver.ts'
import { identityOf } from './modules/scoping.ts'
import { isStyleFile } from './request.ts'

/** What the step that makes JavaScript needs of a compiled stylesheet. It is JSON. */
export interface CompiledStyle extends Pick<Compiled, 'css' | 'map' | 'file' | 'exports' | 'composed'> {
  dependencies: string[]
}

/** How the dev server's cache tells that a compiled stylesheet still holds. The last check hands it to `keep`. */
export const styleChecks = (
  compilerOf: (context: PluginContext) => StyleCompiler,
  keep: (context: PluginContext, id: string, kept: CompiledStyle) => void,
): Checks => ({
  postcssFiles: (context) => postcssFilesOf(compilerOf(context)),
  namesakes: (_context, files: string[], folders: string[]) => namesakesOf(files, folders),
  identity: (context, file: string) => identityOf(file, '', compilerOf(context).settings.root),
  search(context, method: Search['method'], question: Search['question']) {
    const resolver = compilerOf(context).createResolver(askPluginsOf(context))
    return resolver[method](...question)
  },
  [RESTORE]: keep,
})

const postcssFilesOf = async (compiler: StyleCompiler): Promise<string[] | undefined> =>
  (await compiler.postcssConfig())?.files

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

/** Tells the dev server what went into a stylesheet, besides the files that are watched. */
export async function noteInputs(
  context: PluginContext,
  id: string,
  { jobs }: Compiled,
  kept: CompiledStyle,
  compiler: StyleCompiler,
): Promise<void> {
  if (!takesNotes(context)) return
  if (await compiler.postcssConfig()) keepOutOfCache(context)
  reliesOn(context, 'postcssFiles', [], await postcssFilesOf(compiler))
  for (const { file, resolver, dependencies, otherFolders } of jobs) {
    if (kept.exports) reliesOn(context, 'identity', [file], identityOf(file, '', compiler.settings.root))
    for (const { method, question, found } of resolver.searches) reliesOn(context, 'search', [method, question], found)
    if (!otherFolders) continue
    keepOutOfCache(context)
    const files = [file, ...dependencies].filter((each) => isStyleFile(each) && !isInNodeModules(each))
    reliesOn(context, 'namesakes', [files, otherFolders], namesakesOf(files, otherFolders))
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

/** A config that cannot be loaded counts as another one, and compiling then reports it. */
const configFileOf = async (compiler: StyleCompiler): Promise<string> =>
  (await compiler.postcssConfig()?.catch(() => ({ files: ['broken'] })))?.files.join() ?? ''

export const recordInputs = async (files: string[], compiler: StyleCompiler): Promise<Inputs> => ({
  postcssConfig: await configFileOf(compiler),
  sources: files.filter(isNotedSource),
  digests: Object.fromEntries(files.map((file) => [file, digestOf(file, compiler)])),
})

export const haveChanged = async ({ postcssConfig, digests }: Inputs, compiler: StyleCompiler): Promise<boolean> =>
  Object.entries(digests).some(([file, digest]) => digestOf(file, compiler) !== digest) ||
  postcssConfig !== (await configFileOf(compiler))
