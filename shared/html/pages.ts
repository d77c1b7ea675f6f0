import { isAbsolute, posix } from 'node:path'
import { problem } from '../utils/errors.ts'
import { tinyglobby } from '../utils/lazy.ts'
import { isPlainObject } from '../utils/objects.ts'
import { isFile, resolvePath } from '../utils/paths.ts'

export const PAGE_FILE = /\.html?$/i

/** A page's place in the output: its path from the root, without the steps that lead out of the root. */
export const outputPathOf = (pathFromRoot: string): string => pathFromRoot.replace(/^(?:\.\.\/)+/, '')

/** Globs of pages, or a map from output path to source. All are relative to the root. */
export type HtmlPages = string | string[] | Record<string, string>

/** The pages that the option names, as a map from output path to file. Globs pass over the `skipped` folders. */
export function findPages(pages: HtmlPages | undefined, root: string, skipped: string[] = []): Map<string, string> {
  if (!pages) return new Map()
  if (isPlainObject(pages)) {
    return new Map(Object.entries(pages).map(([path, source]) => [checkOutputPath(path), checkSource(source, root)]))
  }
  const paths = tinyglobby()
    .globSync(pages, { cwd: root, ignore: ['**/node_modules/**'] })
    .filter((path) => PAGE_FILE.test(path))
    .filter((path) => !skipped.some((folder) => resolvePath(root, path).startsWith(`${folder}/`)))
  if (paths.length) return new Map(paths.sort().map((path) => [outputPathOf(path), resolvePath(root, path)]))
  throw problem({
    code: 'HTML_PAGES',
    cause: `The pages ${JSON.stringify(pages)} match no HTML file.`,
    remedy: 'Write globs relative to the root, like "pages/**/*.html".',
  })
}

/** A page's path in the output, as an option gives it. One that ends in `/` means its `index.html`. */
export function checkOutputPath(given: string): string {
  const path = posix.normalize(given.replace(/^\/+/, '').replace(/(?<=^|\/)$/, 'index.html'))
  if (PAGE_FILE.test(path) && !path.startsWith('../') && !isAbsolute(path)) return path
  throw problem({
    code: 'HTML_PAGES',
    cause: `A page cannot be written to "${given}".`,
    remedy: 'Use a path inside the output folder that ends in ".html" or "/", like "about/index.html".',
  })
}

function checkSource(source: string, root: string): string {
  const file = resolvePath(root, String(source))
  if (PAGE_FILE.test(file) && isFile(file)) return file
  throw problem({
    code: 'HTML_PAGES',
    cause: `The page "${source}" is not an HTML file that exists.`,
    remedy: 'Map each output path to a source file, relative to the root.',
  })
}
