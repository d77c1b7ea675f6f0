import { basename, dirname, isAbsolute, resolve } from 'node:path'
import { realpathSync } from 'node:fs'
import type { NapiResolveOptions, ResolveResult, ResolverFactory } from 'oxc-resolver'
import { lazyRequire, once } from '../../shared/lazy.ts'
import { isFile, isInNodeModules, toPosix } from '../../shared/paths.ts'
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
  const base = once(() => new (oxc().ResolverFactory)({ ...common, tsconfig: 'auto' }))
  const variants = new Map<string, ResolverFactory>()
  const resolverFor = (condition: string, tsconfig?: 'auto'): ResolverFactory => {
    const key = condition + tsconfig
    if (!variants.has(key)) {
      const conditionNames = [...settings.conditions, condition]
      variants.set(key, base().cloneWithOptions({ ...common, conditionNames, tsconfig }))
    }
    return variants.get(key)!
  }

  function ask(path: string, from: string, condition: string): ResolveResult {
    const plain = resolverFor(condition)
    if (isRelative(path) || isAbsolute(path)) {
      if (!/[?#]/.test(path)) return plain.sync(dirname(from), path)
      // The resolver would take the mark for the start of a query.
      const target = resolve(dirname(from), path)
      if (!/[?#]/.test(basename(target))) return plain.sync(dirname(target), `./${basename(target)}`)
      const file = ['', ...settings.extensions].map((extension) => target + extension).find(isFile)
      return { path: file && (settings.preserveSymlinks ? file : realpathSync(file)) }
    }
    if (path.includes('?')) return {}
    if (settings.tsconfigPaths && !isInNodeModules(from)) {
      // A tsconfig that cannot be read must not keep packages from being found.
      const mapped = resolverFor(condition, 'auto').resolveFileSync(from, path)
      if (mapped.path) return mapped
    }
    return plain.sync(dirname(from), path)
  }

  return {
    locate(path, from, isRequire) {
      const { path: file, packageJsonPath, error } = ask(path, from, isRequire ? 'require' : 'import')
      if (file) return { file: toPosix(file), manifest: packageJsonPath }
      return error?.startsWith('Path is ignored') ? {} : undefined
    },
    explain: (path, from) => ask(path, from, 'import').error,
    forget: () => variants.forEach((resolver) => resolver.clearCache()),
  }
}
