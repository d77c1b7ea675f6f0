import { isInside, relativePath, toPosix } from '../utils/paths.ts'
import { encodePath, isRelativeBase, joinUrl } from '../utils/urls.ts'
import type { FileUse } from './references.ts'
import type { FileSettings } from './settings.ts'

export const FS_PREFIX = '/@fs/'

/** The path under which the dev server knows a file, not encoded and without the base. */
export const devPath = (file: string, root: string): string =>
  isInside(root, file) ? `/${relativePath(root, file)}` : joinUrl(FS_PREFIX, toPosix(file))

/** The URL that fetches a dev path, or a public file's root path, from the dev server. */
export const devUrlOfPath = (path: string, { base, origin }: Pick<FileSettings, 'base' | 'origin'>): string =>
  origin + joinUrl(isRelativeBase(base) ? '/' : base, encodePath(path))

/** The URL that fetches a file from the dev server. */
export const devUrl = (file: string, settings: Pick<FileSettings, 'root' | 'base' | 'origin'>): string =>
  devUrlOfPath(devPath(file, settings.root), settings)

/** The same for a file that may lie in the public folder, which is served from the top. */
export const devUrlOfUse = ({ file, isPublic }: FileUse, settings: FileSettings): string =>
  isPublic && settings.publicDir
    ? devUrlOfPath(relativePath(settings.publicDir, file), settings)
    : devUrl(file, settings)
