import type { InputOption, RollupOptions } from 'rollup'
import { splitGlob, type FileGlob, type GlobSearch } from '../../shared/files/glob.ts'
import { findPages } from '../../shared/html/pages.ts'
import { isPlainObject, toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { HtmlPluginOptions } from './options.ts'

/** The pages that the `pages` option names, by output path. Built and public pages are not sources. */
export const listedPages = (options: HtmlPluginOptions, input: RollupOptions = {}): Map<string, string> =>
  findPages(options.pages, resolvePath(options.root ?? '.'), skippedFolders(options, input))

/** What to watch for pages that come and go, if the `pages` option has globs. */
export function pageSearch(options: HtmlPluginOptions, input: RollupOptions): GlobSearch | undefined {
  if (!options.pages || isPlainObject(options.pages)) return undefined
  const patterns = [options.pages].flat()
  const globsOf = (pattern: string): FileGlob[] => {
    const { prefix, rest } = splitGlob(pattern)
    const folder = resolvePath(options.root ?? '.', prefix)
    // A folder's name stands for all that is in it.
    return (rest ? [rest, `${rest}/**`] : ['**']).map((each) => ({ folder, pattern: each }))
  }
  return {
    include: patterns.filter((pattern) => !pattern.startsWith('!')).flatMap(globsOf),
    exclude: [
      ...patterns.filter((pattern) => pattern.startsWith('!')).flatMap((pattern) => globsOf(pattern.slice(1))),
      ...skippedFolders(options, input).map((folder) => ({ folder, pattern: '**' })),
    ],
  }
}

function skippedFolders(options: HtmlPluginOptions, { output }: RollupOptions): string[] {
  const root = resolvePath(options.root ?? '.')
  const statedOutputs = toArray(output).flatMap(({ dir }) => (dir ? [resolvePath(dir)] : []))
  const folders = [options.outDir ?? 'dist', options.publicDir || []].flat().map((folder) => resolvePath(root, folder))
  return [...statedOutputs, ...folders]
}

/** A build's input with the pages that it does not have yet. */
export function withPages(input: InputOption | undefined, pages: Map<string, string>): InputOption {
  const stated = typeof input === 'string' ? [input] : (input ?? [])
  const files = new Set(Object.values(stated).map((entry) => resolvePath(entry)))
  const added = [...pages].filter(([, file]) => !files.has(file) && files.add(file))
  if (Array.isArray(stated)) return [...stated, ...added.map(([, file]) => file)]
  const freeName = (name: string): string => (name in stated ? freeName(`${name}-page`) : name)
  return { ...stated, ...Object.fromEntries(added.map(([path, file]) => [freeName(path.replace(/\.\w+$/, '')), file])) }
}
