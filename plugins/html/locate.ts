import { posix } from 'node:path'
import { findPublicFile } from '../../shared/files/public-files.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, isExternalUrl, splitUrl } from '../../shared/utils/urls.ts'

/** The file that a URL in a page names. */
export interface Target {
  type: 'asset' | 'public'
  /** The absolute path of a project file, or the decoded root path of a public one. */
  path: string
  query: string
  fragment: string
}

/** Asks the other plugins for the file of a specifier, such as an alias. */
export type ResolveFile = (specifier: string) => Promise<string | undefined>

/** Whether a URL has a path, and no host of its own. */
export const isLocalUrl = (url: string): boolean => /^[^?#]/.test(url) && !isExternalUrl(url)

/** Looks where a browser would on the dev server, and then asks the other plugins. */
export async function locate(
  url: string,
  page: string,
  settings: FileSettings,
  resolveFile: ResolveFile,
): Promise<Target | undefined> {
  if (!isLocalUrl(url)) return undefined
  const { path: encoded, ...suffix } = splitUrl(url.trim())
  const path = decodePath(encoded).replaceAll('\\', '/')
  if (findPublicFile(path, settings)) return { type: 'public', path: posix.normalize(path), ...suffix }
  const file = path.startsWith('/') ? resolvePath(settings.root, `.${path}`) : resolvePath(page, '..', path)
  if (isFile(file)) return { type: 'asset', path: file, ...suffix }
  const rootPath = file.slice(settings.root.length)
  if (file.startsWith(settings.root) && findPublicFile(rootPath, settings)) {
    return { type: 'public', path: rootPath, ...suffix }
  }
  const resolved = await resolveFile(path)
  return resolved && isFile(resolved) ? { type: 'asset', path: resolved, ...suffix } : undefined
}

/** Whether the browser fetches a script from elsewhere. Other schemes, like `virtual:`, belong to plugins. */
export const isRemoteScript = (src: string): boolean => /^(?:https?:|data:|blob:|\/\/)/i.test(src)
