import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { problem } from './errors.ts'

/** Where a package that the user installs lies: seen from their project, else from this package. */
export function findPeer(name: string, root: string): string | undefined {
  for (const from of [join(root, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve(name)
    } catch {
      continue
    }
  }
  return undefined
}

/** Imports a package that the user installs. `neededFor` starts the error's sentence: "Compiling Sass". */
export async function importPeer<T>(name: string, root: string, neededFor: string, file?: string): Promise<T> {
  const entry = findPeer(name, root)
  if (entry) return import(pathToFileURL(entry).href)
  throw problem({
    code: 'MISSING_PEER',
    file,
    cause: `${neededFor} needs the package "${name}", which is not installed.`,
    remedy: `Install it: npm install -D ${name}`,
  })
}
