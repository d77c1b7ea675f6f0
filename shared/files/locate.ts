import { dirname, isAbsolute } from 'node:path'
import type { PluginContext, ResolvedId } from 'rollup'
import { pathOf, SCRIPT_ID, splitId } from '../bundler/ids.ts'
import { AS_REQUIRE } from '../bundler/neighbours.ts'
import { observe } from '../bundler/observations.ts'
import { isFile, resolvePath } from '../utils/paths.ts'
import { decodePath, isExternalUrl, splitUrl } from '../utils/urls.ts'
import { findPublicFile } from './public-files.ts'
import type { FileSettings } from './settings.ts'

type Resolver = Pick<PluginContext, 'resolve'>

/**
 * Resolves a file that is wanted for its content, and so not its pre-bundled form.
 * `@rollup/plugin-commonjs` would parse a script and answer with a proxy for it, unless it is told that the request is
 * a `require`. That changes nothing for a path.
 */
async function resolveFile(context: Resolver, source: string, importer?: string): Promise<ResolvedId | null> {
  const custom = { 'web:pre-bundle': false, ...(isAbsolute(source) && SCRIPT_ID.test(source) && AS_REQUIRE) }
  const resolved = await context.resolve(source, importer, { custom })
  return resolved && { ...resolved, id: resolved.id.replace(/^\0(.*)\?commonjs-es-import$/, '$1') }
}

/**
 * Resolves an import with a query or fragment, which a bundler's own resolver takes for part of the name. A file that
 * does not exist gives `null`.
 */
export async function resolveWithQuery(
  context: Resolver,
  source: string,
  importer: string | undefined,
  root: string,
): Promise<string | ResolvedId | null> {
  if (source.startsWith('\0') || (isExternalUrl(source) && !isAbsolute(source))) return null
  // With an absolute path, the disk tells a `?` or `#` in a name from the start of a query.
  const isRelative = importer !== undefined && /^\.\.?\//.test(source)
  const { path, query, fragment } = splitId(isRelative ? `${dirname(pathOf(importer))}/${source}` : source)
  // Rolldown takes a `?` in a name for a query.
  if (!query && !fragment) return isRelative && path.includes('?') && isFile(path) ? resolvePath(path) : null
  const candidates = path.startsWith('/') && !isRelative ? [path, resolvePath(root, `.${path}`)] : [path]
  for (const candidate of candidates) {
    const resolved = await resolveFile(context, isRelative ? resolvePath(candidate) : candidate, importer)
    // A package that a server leaves external still has to be read here.
    if (resolved && !resolved.external) return { ...resolved, id: pathOf(resolved.id) + query + fragment }
    if (isAbsolute(candidate) && isFile(candidate)) return resolvePath(candidate) + query + fragment
  }
  return null
}

export interface LocatedFile {
  file: string
  isPublic: boolean
  query: string
  fragment: string
}

/** The file that the first argument of `new URL(url, import.meta.url)` names: beside the module, public, or in a package. */
export async function locateUrl(
  context: Resolver,
  url: string,
  importer: string,
  settings: FileSettings,
): Promise<LocatedFile | undefined> {
  const { path: written, query, fragment } = splitUrl(url)
  const path = decodePath(written)
  const publicFile = await observe(context, () => findPublicFile(path, settings))
  if (publicFile) return { file: publicFile, isPublic: true, query, fragment }
  const fromHere = (name: string): string =>
    name.startsWith('/') ? resolvePath(settings.root, `.${name}`) : resolvePath(dirname(pathOf(importer)), name)
  let file = await observe(context, () => [path, written].map(fromHere).find(isFile))
  if (!file) {
    const resolved = await resolveFile(context, path, importer).catch(() => null)
    file = resolved && isAbsolute(resolved.id) ? pathOf(resolved.id) : undefined
  }
  return file && isFile(file) ? { file, isPublic: false, query, fragment } : undefined
}
