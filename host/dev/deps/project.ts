import type { ResolvedId } from 'rollup'
import { splitId } from '../../../shared/bundler/ids.ts'
import { offersOf } from '../../../shared/contracts.ts'
import { createAliasMatcher } from '../../../shared/resolver/alias.ts'
import { Resolver, type Resolution, type ResolveRequest } from '../../../shared/resolver/resolver.ts'
import { resolveSettings } from '../../../shared/resolver/settings.ts'
import { BARE_SPECIFIER, isListed, packageNameOf } from '../../../shared/resolver/specifiers.ts'
import type { DepOptimizationOptions, Environment, EnvironmentConfig } from '../../../shared/types/index.ts'
import { isInNodeModules, isInside, resolvePath } from '../../../shared/utils/paths.ts'

/** Their browser code talks to the dev server, so it has to pass through the plugins. */
const NEVER_BUNDLED = ['rollup-preset-web', 'vite']

/** The package that an installed file belongs to, as its folder names it. */
export const packageOfFile = (file: string): string | undefined =>
  isInNodeModules(file) ? packageNameOf(file.split('/node_modules/').at(-1)!) : undefined

/** An alias may turn `node:path` into a package for browsers. */
export const mayNamePackage = (source: string): boolean => BARE_SPECIFIER.test(source) || source.startsWith('node:')

/** One environment as the scan and the bundler see it: with its aliases and resolve options, but few plugins. */
export class Project {
  readonly config: EnvironmentConfig
  readonly options: DepOptimizationOptions
  readonly resolver: Resolver
  /** Where this environment's bundles lie. */
  readonly folder: string
  /** Set if plugins of a Rollup config redirect imports of packages, which they do inside packages too. */
  askPlugins?: (specifier: string, importer: string, isRequire: boolean) => Promise<ResolvedId | null>
  readonly #matchAlias: ReturnType<typeof createAliasMatcher>

  constructor({ name, config }: Pick<Environment, 'name' | 'config'>) {
    const { root, consumer, isProduction: production } = config
    this.config = config
    this.options = config.optimizeDeps
    this.resolver = new Resolver(resolveSettings({ ...config.resolve, root, consumer, production }))
    this.folder = resolvePath(config.cacheDir, name === 'client' ? 'deps' : `deps_${name}`)
    this.#matchAlias = createAliasMatcher(config.resolve.alias)
  }

  /** The constants of `env()`. With several instances, each is left to replace its own. */
  get defines(): Record<string, string> | undefined {
    const [offered, ...more] = offersOf(this.config.plugins, 'packageDefines')
    return more.length ? undefined : offered?.()
  }

  resolve(
    specifier: string,
    importer = `${this.config.root}/index.js`,
    request?: ResolveRequest,
  ): Resolution | undefined {
    return this.resolver.resolve(this.#matchAlias(specifier)?.replaced ?? specifier, importer, request)
  }

  /** Whether an id is a plain file of a kind that esbuild is given. */
  isBundlable(id: string): boolean {
    const hasExtension =
      /\.[cm]?[jt]s$/.test(id) || this.options.extensions?.some((extension) => id.endsWith(extension))
    return Boolean(hasExtension) && !id.startsWith('\0') && splitId(id).path === id
  }

  isExcluded(specifier: string, file: string): boolean {
    const excluded = [...NEVER_BUNDLED, ...(this.options.exclude ?? [])]
    return isListed(excluded, specifier) || excluded.includes(packageOfFile(file) ?? '')
  }

  /** Whether an import leads to installed code that is to be pre-bundled. Linked packages stay source. */
  isDependency(specifier: string, { id, external }: { id: string; external?: unknown }): boolean {
    if (external || !isInNodeModules(id) || !this.isBundlable(id) || this.isExcluded(specifier, id)) return false
    // Tools keep generated source in hidden folders, and a project may itself lie in a node_modules.
    const isOwn = isInside(this.config.root, id) && !isInNodeModules(id.slice(this.config.root.length))
    return !isOwn && !packageOfFile(id)!.startsWith('.')
  }
}
