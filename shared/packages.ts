import { join } from 'node:path'
import { foldersUp, isFile, toPosix } from './paths.ts'
import { readText } from './text.ts'

export interface PackageInfo {
  folder: string
  manifest: Record<string, any>
}

/** The nearest package.json at or above a folder. */
export function findPackage(from: string): PackageInfo | undefined {
  for (const folder of foldersUp(from)) {
    const file = join(folder, 'package.json')
    if (isFile(file)) return { folder: toPosix(folder), manifest: JSON.parse(readText(file)) }
  }
  return undefined
}

const WORKSPACE_FILES = ['pnpm-workspace.yaml', 'lerna.json']

/** The root of the monorepo that a folder is in, else that of its package, else the folder. */
export function searchForWorkspaceRoot(from: string): string {
  for (const folder of foldersUp(from)) {
    const isWorkspace =
      WORKSPACE_FILES.some((name) => isFile(join(folder, name))) ||
      (isFile(join(folder, 'package.json')) && findPackage(folder)?.manifest.workspaces)
    if (isWorkspace) return toPosix(folder)
  }
  return findPackage(from)?.folder ?? toPosix(from)
}
