import { dirname } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'

const ENDINGS = ['.ts', '.tsx', '.mts', '.jsx', '/index.ts', '/index.tsx']

/** Finds the file that a relative import means in TypeScript's eyes: `./a` and `./a.js` may be a.ts. */
export function resolveTypeScriptImport(specifier: string, importer: string): string | null {
  const path = resolvePath(dirname(pathOf(importer)), specifier)
  if (isFile(path)) return null
  const sources = [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path.replace(/\.js$/, '.tsx')]
  return [...sources, ...ENDINGS.map((ending) => path + ending)].find(isFile) ?? null
}
