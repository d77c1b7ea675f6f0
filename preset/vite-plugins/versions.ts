import { fileURLToPath } from 'node:url'
import { API_VERSIONS } from '../../shared/bundler/hooks.ts'
import { findPackage, installedFolder, type PackageInfo } from '../../shared/utils/packages.ts'

/** The version of Vite whose API this package has. */
export const VITE_VERSION: string = '8.4.4'

export interface Versions {
  viteVersion: string
  rolldownVersion?: string
}

function findInstalled(name: string, from: string): PackageInfo | undefined {
  const folder = installedFolder(name, from)
  return folder ? findPackage(folder) : undefined
}

const isOwn = (found?: PackageInfo): boolean => found?.manifest.name === 'rollup-preset-web'

/** Whether a project has this package under the name `vite`. */
export const standsInForVite = (root: string): boolean => isOwn(findInstalled('vite', root))

/** The version of the Rolldown that is installed beside this package, if there is one. */
export const ownRolldownVersion = (): string | undefined =>
  findInstalled('rolldown', fileURLToPath(new URL('.', import.meta.url)))?.manifest.version

/**
 * The versions that Vite plugins find in `this.meta`. They choose by these which helpers to import from `vite`, so they
 * are those of the project's own copy, whatever bundler runs. That copy may be this package, installed by an alias.
 */
export function versionsFor(root: string): Versions {
  const vite = findInstalled('vite', root)
  if (!vite) return { viteVersion: API_VERSIONS.viteVersion }
  const isAlias = isOwn(vite)
  const rolldown = (isAlias || vite.manifest.dependencies?.rolldown) && findInstalled('rolldown', vite.folder)
  return {
    viteVersion: isAlias ? VITE_VERSION : vite.manifest.version,
    ...(rolldown && { rolldownVersion: rolldown.manifest.version }),
  }
}

/** Adds the versions to a hook's `this`. What the bundler says of itself stays. */
export function addVersions<Context extends { meta: object }>(context: Context, versions: Versions): Context {
  const meta: Partial<Versions> = context.meta
  meta.viteVersion = versions.viteVersion
  if (versions.rolldownVersion) meta.rolldownVersion ??= versions.rolldownVersion
  return context
}
