import { realpathSync } from 'node:fs'
import { basename, dirname, isAbsolute, resolve } from 'node:path'
import type { NapiResolveOptions, ResolveResult } from 'oxc-resolver'
import { lazyRequire, once } from '../utils/lazy.ts'
import { isFile, toPosix } from '../utils/paths.ts'
import type { ResolveSettings } from './settings.ts'
import { isRelative } from './specifiers.ts'

const oxc = lazyRequire<typeof import('oxc-resolver')>('oxc-resolver')

export interface Located {
  /** Absent if a `browser` field replaces the module with nothing. */
  file?: string
  /** The package.json that governs the file. */
  manifest?: string
}

/** Node's algorithm, with the bundlers' additions, on a cached view of the disk. */
export interface Locator {
  /** `from` is the importing file. `path` has no query. */
  locate(path: string, from: string, isRequire?: boolean): Located | undefined
  /** Why `locate` finds nothing. */
  explain(path: string, from: string): string | undefined
  forget(): void
}

/** The options that `oxc-resolver` and Rolldown's own resolver have in common. */
export const nativeOptions = (settings: ResolveSettings) =>
  ({
    aliasFields: settings.mainFields.includes('browser') ? [['browser']] : [],
    conditionNames: settings.conditions,
    extensions: settings.extensions,
    extensionAlias: {
      '.js': ['.js', '.ts', '.tsx'],
      '.jsx': ['.jsx', '.tsx'],
      '.mjs': ['.mjs', '.mts'],
      '.cjs': ['.cjs', '.cts'],
    },
    mainFields: [...new Set([...settings.mainFields, 'main'])],
    symlinks: !settings.preserveSymlinks,
  }) satisfies NapiResolveOptions

export function createLocator(settings: ResolveSettings): Locator {
  const common = { ...nativeOptions(settings), nodePath: false }
  const withCondition = (name: string): NapiResolveOptions => ({
    ...common,
    conditionNames: [...settings.conditions, name],
  })
  const forImport = once(() => new (oxc().ResolverFactory)(withCondition('import')))
  const forRequire = once(() => forImport().cloneWithOptions(withCondition('require')))
  let isUsed = false

  function ask(path: string, from: string, isRequire?: boolean): ResolveResult {
    const resolver = isRequire ? forRequire() : forImport()
    isUsed = true
    if (!/.[?#]/.test(path)) return resolver.sync(dirname(from), path)
    // The resolver would take the mark for the start of a query.
    if (!isRelative(path) && !isAbsolute(path)) return {}
    const target = resolve(dirname(from), path)
    if (!/[?#]/.test(basename(target))) return resolver.sync(dirname(target), `./${basename(target)}`)
    const file = ['', ...settings.extensions].map((extension) => target + extension).find(isFile)
    return { path: file && (settings.preserveSymlinks ? file : realpathSync(file)) }
  }

  return {
    locate(path, from, isRequire) {
      const { path: file, packageJsonPath, error } = ask(path, from, isRequire)
      if (file) return { file: toPosix(file), manifest: packageJsonPath }
      return error?.startsWith('Path is ignored') ? {} : undefined
    },
    explain: (path, from) => ask(path, from).error,
    forget() {
      if (isUsed) forImport().clearCache()
    },
  }
}
