import { existsSync } from 'node:fs'
import { dirname, isAbsolute } from 'node:path'
import type { PluginContext } from 'rollup'
import { pathOf } from '../bundler/ids.ts'
import { picomatch, tinyglobby } from '../utils/lazy.ts'
import { isInside, relativePath, resolvePath } from '../utils/paths.ts'

/** A pattern below a folder. The folder stays apart because its name may contain glob characters. */
export interface FileGlob {
  folder: string
  pattern: string
}

export interface GlobSearch {
  include: FileGlob[]
  exclude?: FileGlob[]
  /** Look in hidden folders and node_modules too. */
  exhaustive?: boolean
  /** Default: `true`. */
  caseSensitive?: boolean
}

const INSTALLED = '**/node_modules/**'

export const escapeGlob = (text: string): string => text.replace(/[\\*?[\]{}()!|+@"$^]/g, '\\$&')

/** Splits a pattern into its leading plain folders (with a final slash, unescaped) and the rest. */
export function splitGlob(pattern: string): { prefix: string; rest: string } {
  // Parentheses alone are part of a name, as in `(blog)/`: a group needs a `|` or an operator.
  const magic = pattern.search(/(?<!\\)(?:[*?[{]|[!+@]\(|\([^)/]*\|)/)
  const end = pattern.lastIndexOf('/', magic < 0 ? Infinity : magic) + 1
  return { prefix: pattern.slice(0, end).replace(/\\(.)/g, '$1'), rest: pattern.slice(end) }
}

/** The folder that a specifier's start (`./a/`, `/a/`, `@/a/`) names, if it names one. */
export async function resolveFolder(
  context: Pick<PluginContext, 'resolve'>,
  prefix: string,
  importer: string,
  root: string,
): Promise<string | undefined> {
  if (/^\.\.?\//.test(prefix)) return resolvePath(dirname(pathOf(importer)), prefix)
  if (prefix.startsWith('/')) return resolvePath(root, `.${prefix}`)
  // An alias maps `prefix*` though no such file exists.
  const resolved = await context.resolve(`${prefix}*`, importer).catch(() => null)
  if (!resolved?.id.endsWith('*') || !isAbsolute(resolved.id)) return undefined
  const folder = resolvePath(resolved.id.slice(0, -1))
  // An alias may give a path from the root, like `/src`.
  const fromRoot = resolvePath(root, `./${resolved.id.slice(0, -1)}`)
  return !existsSync(folder) && existsSync(fromRoot) ? fromRoot : folder
}

function matcherOf(globs: FileGlob[], options: { dot: boolean; nocase: boolean }): (file: string) => boolean {
  const tests = globs.map(({ folder, pattern }) => ({ folder, test: picomatch()(pattern, options) }))
  return (file) => tests.some(({ folder, test }) => isInside(folder, file) && test(relativePath(folder, file)))
}

/** A test of whether a search would find a file. */
export function globMatcher({
  include,
  exclude = [],
  exhaustive = false,
  caseSensitive = true,
}: GlobSearch): (file: string) => boolean {
  const nocase = !caseSensitive
  const isIncluded = matcherOf(include, { dot: exhaustive, nocase })
  const installed = exhaustive ? [] : include.map(({ folder }) => ({ folder, pattern: INSTALLED }))
  const isExcluded = matcherOf([...exclude, ...installed], { dot: true, nocase })
  return (file) => isIncluded(file) && !isExcluded(file)
}

/** The absolute paths that a search finds, sorted. */
export function globFiles(search: GlobSearch): string[] {
  const found = search.include.flatMap(({ folder, pattern }) =>
    tinyglobby()
      .globSync(pattern, {
        cwd: folder,
        dot: search.exhaustive,
        caseSensitiveMatch: search.caseSensitive ?? true,
        expandDirectories: false,
        ignore: search.exhaustive ? [] : [INSTALLED],
      })
      .map((file) => resolvePath(folder, file)),
  )
  const isExcluded = matcherOf(search.exclude ?? [], { dot: true, nocase: search.caseSensitive === false })
  return [...new Set(found)].filter((file) => !isExcluded(file)).sort()
}

/**
 * The search for a path with variables, given as its fixed parts (see `stringParts`). A variable stands for a name or a
 * part of one. A file is meant by `prefix`, its path below `folder`, and then `suffix` (the query or fragment).
 */
export function templateGlob(parts: string[]): { prefix: string; pattern: string; suffix: string } {
  const prefix = parts[0].slice(0, parts[0].lastIndexOf('/') + 1)
  const [, tail, suffix] = /^([^?#]*)(.*)$/s.exec(parts.at(-1)!)!
  const fixed = [parts[0].slice(prefix.length), ...parts.slice(1, -1), tail]
  return {
    prefix,
    pattern: fixed
      .map(escapeGlob)
      .join('*')
      .replace(/(?<!\\)\*+/g, '*'),
    suffix,
  }
}
