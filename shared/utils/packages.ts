import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { attempt, problem } from './errors.ts'
import { foldersUp, isFile, toPosix } from './paths.ts'
import { readText } from './text.ts'

export interface PackageInfo {
  folder: string
  manifest: Record<string, any>
}

export function readManifest(file: string): PackageInfo['manifest'] {
  const source = readText(file)
  try {
    return JSON.parse(source)
  } catch (error) {
    const cause = `Invalid JSON: ${(error as Error).message}.`
    throw problem({ code: 'JSON_SYNTAX', file, cause, remedy: 'Correct it. It takes no comments or trailing commas.' })
  }
}

/** The nearest package.json at or above a folder. */
export function findPackage(from: string): PackageInfo | undefined {
  for (const folder of foldersUp(from)) {
    const file = join(folder, 'package.json')
    if (isFile(file)) return { folder: toPosix(folder), manifest: readManifest(file) }
  }
  return undefined
}

/** The real folder of the package that Node would find by this name from a folder. */
export function installedFolder(name: string, from: string): string | undefined {
  const folders = Array.from(foldersUp(from), (folder) => join(folder, 'node_modules', name))
  const found = folders.find((folder) => isFile(join(folder, 'package.json')))
  return found && toPosix(realpathSync(found))
}

/** Whether Node takes a file for an ES module by its name and its package. */
export const isEsModuleFile = (file: string): boolean =>
  /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && findPackage(dirname(file))?.manifest.type === 'module')

/** A package.json above the project may be anyone's, so one that cannot be read declares nothing. */
const declaresWorkspaces = (file: string): boolean =>
  Boolean(attempt(() => isFile(file) && readManifest(file).workspaces))

const WORKSPACE_FILES = ['pnpm-workspace.yaml', 'lerna.json']

/** The root of the monorepo that a folder is in, else that of its package, else the folder. */
export function searchForWorkspaceRoot(from: string): string {
  for (const folder of foldersUp(from)) {
    const isWorkspace =
      WORKSPACE_FILES.some((name) => isFile(join(folder, name))) || declaresWorkspaces(join(folder, 'package.json'))
    if (isWorkspace) return toPosix(folder)
  }
  return findPackage(from)?.folder ?? toPosix(from)
}

/** Where a package that the user installs lies: seen from their project, else from this package. */
export function findPeer(name: string, root: string): string | undefined {
  const resolveFrom = (from: string): string | undefined => attempt(() => createRequire(from).resolve(name))
  return resolveFrom(join(root, 'package.json')) ?? resolveFrom(import.meta.url)
}

/** Imports a package that the user installs. `neededFor` starts the error's sentence: "Compiling Sass". */
export async function importPeer<T>(name: string, root: string, neededFor: string, file?: string): Promise<T> {
  const entry = findPeer(name, root)
  if (entry) return import(pathToFileURL(entry).href)
  throw missingPeer(name, neededFor, file)
}

export function missingPeer(name: string, neededFor: string, file?: string): Error {
  return problem({
    code: 'MISSING_PEER',
    file,
    cause: `${neededFor} needs the package "${name}", which is not installed.`,
    remedy: `Install it: npm install -D ${name}`,
  })
}
