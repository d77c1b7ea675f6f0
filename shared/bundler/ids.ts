import { isAbsolute } from 'node:path'
import { isFile, toPosix } from '../utils/paths.ts'

export interface IdParts {
  path: string
  /** With its `?`, or empty. */
  query: string
  /** With its `#`, or empty. */
  fragment: string
}

/** Splits a module id. File and folder names may contain `?` and `#`, so the disk settles where the path ends. */
export function splitId(id: string): IdParts {
  if (!id.includes('?') && !id.includes('#')) return { path: id, query: '', fragment: '' }
  const end = endOfPath(id)
  const hash = id.indexOf('#', end)
  const queryEnd = hash < 0 ? id.length : hash
  return { path: id.slice(0, end), query: id.slice(end, queryEnd), fragment: id.slice(queryEnd) }
}

function endOfPath(id: string): number {
  if (isAbsolute(id)) {
    for (const { index } of id.matchAll(/[?#]|$/g)) if (isFile(id.slice(0, index))) return index
  }
  // No such file: a query starts at the first `?`, and a fragment only in the last segment.
  const end = toPosix(id).search(/\?|(?<=[^/])#[^/]*$/)
  return end < 0 ? id.length : end
}

export const pathOf = (id: string): string => splitId(id).path

/** A module's extension, without the dot. A block of a single-file component names its own in the query: `&lang.ts`. */
export const extensionOf = ({ path, query }: Pick<IdParts, 'path' | 'query'>): string =>
  /[?&]lang\.(\w+)(?:&|$)/.exec(query)?.[1] ?? /\.(\w+)$/.exec(path)?.[1] ?? ''

/** Whether a query (`?a&b=1`) has a parameter, with or without a value. */
export const hasParameter = (query: string, name: string): boolean =>
  query.includes(name) && new URLSearchParams(query).has(name)

/** Adds a parameter (`url` or `v=1`) to an id or specifier, ahead of its query so that a trailing `lang.css` stays last. */
export function addParameter(id: string, parameter: string): string {
  const { path, query, fragment } = splitId(id)
  return `${path}?${parameter}${query.length > 1 ? `&${query.slice(1)}` : ''}${fragment}`
}

/** Removes parameters from an id and leaves the rest as it was written. */
export function removeParameters(id: string, ...names: string[]): string {
  const { path, query, fragment } = splitId(id)
  if (!query) return id
  const kept = query
    .slice(1)
    .split('&')
    .filter((parameter) => !names.includes(parameter.split('=')[0]))
  return path + (kept.length ? `?${kept.join('&')}` : '') + fragment
}

/** A hook filter for ids with one of these extensions, in any letter case and with any query. */
export const extensionPattern = (extensions: readonly string[]): RegExp =>
  new RegExp(`\\.(?:${extensions.join('|')})(?:$|[?#])`, 'i')

/** A hook filter for ids with one of these query parameters. */
export const parameterPattern = (...names: string[]): RegExp => new RegExp(`[?&](?:${names.join('|')})(?:$|[&=#])`)

/** Imports that want something other than the file's module. The feature for its file type leaves them alone. */
export const FOREIGN_REQUEST: RegExp = parameterPattern(
  'raw',
  'url',
  'bytes',
  'worker',
  'sharedworker',
  'commonjs-[a-z-]+',
)

export const CSS_EXTENSIONS = ['css', 'less', 'sass', 'scss', 'styl', 'stylus', 'pcss', 'postcss', 'sss'] as const
export const CSS_ID: RegExp = extensionPattern(CSS_EXTENSIONS)
export const SCRIPT_ID: RegExp = extensionPattern(['[cm]?[jt]s', '[jt]sx'])
export const TYPESCRIPT_OR_JSX: RegExp = extensionPattern(['[cm]?ts', '[jt]sx'])
