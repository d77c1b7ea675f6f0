import { existsSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import { SCRIPT_ID, splitId } from '../../shared/bundler/ids.ts'
import { devPath, FS_PREFIX } from '../../shared/files/dev-url.ts'
import { encodePath } from '../../shared/utils/urls.ts'

export const CLIENT_PATH = '/@vite/client'
export const ENV_PATH = '/@vite/env'

const ID_PREFIX = '/@id/'
const NUL_IN_URL = '__x00__'

/** Makes a URL path of an id that is not a path: `\0virtual` becomes `/@id/__x00__virtual`. */
export const wrapId = (id: string): string => (id.startsWith('/') ? id : ID_PREFIX + id.replace('\0', NUL_IN_URL))

export const unwrapId = (url: string): string =>
  url.startsWith(ID_PREFIX) ? url.slice(ID_PREFIX.length).replace(NUL_IN_URL, '\0') : url

/** Whether a URL is a module's even without `?import`. `/a.js` is, and `/a.png` is the file itself. */
export const namesModule = (url: string): boolean =>
  SCRIPT_ID.test(url) || (url.startsWith('/@') && !url.startsWith(FS_PREFIX))

/** Removes parameters that the server added, and leaves the rest of the query as it was written. */
export function withoutParameters(url: string, pattern: RegExp): string {
  const start = url.lastIndexOf('?')
  if (start < 0) return url
  const kept = url
    .slice(start + 1)
    .split('&')
    .filter((parameter) => !pattern.test(parameter))
  return url.slice(0, start) + (kept.length ? `?${kept.join('&')}` : '')
}

/** A URL without `?import` and `?t=`, which change how a module is fetched but not which one it is. */
export const withoutImportParameters = (url: string): string => withoutParameters(url, /^(?:import=?|t=\d{13})$/)

/** The parameter goes first, so that a trailing `lang.css` stays last. */
export const withParameter = (url: string, parameter: string): string =>
  url.includes('?') ? url.replace('?', `?${parameter}&`) : `${url}?${parameter}`

export interface ModuleAddress {
  file: string
  url: string
  /** The URL as a browser writes it. */
  encodedUrl: string
}

export function addressOf(id: string, root: string): ModuleAddress {
  const { path: file, query, fragment } = splitId(id)
  let path = file
  if (file.startsWith(`${root}/`)) path = file.slice(root.length)
  else if (isAbsolute(file) && existsSync(file)) path = devPath(file, root)
  const rest = encodeURI(query + fragment).replaceAll('#', '%23')
  return { file, url: path + query + fragment, encodedUrl: encodePath(wrapId(path)) + rest }
}
