import { isFile, isInside, resolvePath } from '../paths.ts'
import type { FileSettings } from './settings.ts'

/** The file in the public folder that a decoded root path (`/robots.txt`) names, if there is one. */
export function findPublicFile(path: string, { publicDir }: Pick<FileSettings, 'publicDir'>): string | undefined {
  if (!publicDir || !path.startsWith('/')) return undefined
  const file = resolvePath(publicDir, `.${path}`)
  return isInside(publicDir, file) && isFile(file) ? file : undefined
}
