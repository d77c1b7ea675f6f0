import { existsSync, readFileSync, statSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { pathOf, SCRIPT_ID } from '../bundler/ids.ts'
import type { OnLook } from '../bundler/observations.ts'
import { FS_PREFIX } from '../files/dev-url.ts'
import { lexModule } from '../syntax/lexer.ts'
import { attempt } from '../utils/errors.ts'
import { memoize } from '../utils/lazy.ts'
import { foldersUp, isFile, isInNodeModules, resolvePath, shareOf, toPosix } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'
import { splitUrl } from '../utils/urls.ts'
import { createExternals, type Externals } from './externals.ts'
import { createLocator, type Located, type Locator } from './locator.ts'
import { importsTargets, Manifests, manifestsBehind } from './manifests.ts'
import { matchesAny, type ResolveSettings } from './settings.ts'
import { BARE_SPECIFIER, isRelative, packageNameOf, possibleSplitsOf, REMOTE_URL } from './specifiers.ts'
import { builtinStub, EMPTY_MODULE, peerStub, STUB_ID } from './stubs.ts'
import { Tsconfigs } from './tsconfigs.ts'

export interface Resolution {
  id: string
  external?: true | 'absolute'
  moduleSideEffects?: boolean
  /** The package.json that governs the file. */
  manifest?: string
  /** The import names a Node built-in that the platform lacks, and `id` is a stub. */
  isMissingBuiltin?: boolean
}

export interface ResolveRequest {
  isRequire?: boolean
  /** Read `a/b` as `./a/b` first. */
  preferRelative?: boolean
  /** Give the file even of a package that the server leaves to its runtime. */
  inline?: boolean
}

const DECLARATIONS = /\.d\.[cm]?ts$/

/** A larger entry has code of its own, and is kept for that. */
const MAX_ENTRY_SIZE = 500_000
const STYLESHEET_IMPORT = /(?:^|[;}])\s*import\s*(['"])[^'"\n]+\.(?:css|s[ac]ss|less|styl)\1/m

/**
 * A package lists its stylesheets as its side effects, and not the entry that imports them. The bundler would skip that
 * entry with its imports, if it only passes names on.
 */
function importsStylesheet(file: string): boolean {
  const code = isFile(file) && statSync(file).size < MAX_ENTRY_SIZE ? readFileSync(file, 'utf8') : ''
  return /\.(?:css|s[ac]ss|less|styl)['"]/.test(code) && STYLESHEET_IMPORT.test(code)
}

/** Turns specifiers into module ids, synchronously. It knows nothing of aliases or plugins. */
export class Resolver {
  readonly settings: ResolveSettings
  readonly manifests = new Manifests()
  readonly #locator: Locator
  readonly #externals?: Externals
  readonly #onLook?: OnLook
  #tsconfigs: Tsconfigs
  #importsStylesheet = memoize(importsStylesheet)
  /** Imports of packages by folder: most files of an app import the same few. */
  readonly #packages = new Map<string, Resolution>()

  constructor(settings: ResolveSettings, onLook?: OnLook) {
    this.settings = settings
    this.#onLook = onLook
    this.#tsconfigs = new Tsconfigs(undefined, onLook)
    this.#locator = createLocator(settings)
    if (settings.consumer === 'server') this.#externals = createExternals(settings, this.manifests)
  }

  resolve(source: string, importer?: string, request: ResolveRequest = {}): Resolution | undefined {
    if (source.startsWith('\0')) return STUB_ID.test(source) ? { id: source } : undefined
    if (REMOTE_URL.test(source) && !this.#isOnOwnShare(source)) return { id: source, external: 'absolute' }
    const from = this.#fileOf(importer)
    if (source.startsWith('file:')) {
      const { path, query, fragment } = splitUrl(source)
      return this.#found(this.#locator.locate(toPosix(fileURLToPath(path)), from), query + fragment)
    }
    if (source.endsWith('/*')) return this.#findFolder(source, from)
    if (isRelative(source)) return this.#find(source, from, request)
    if (isAbsolute(source)) return this.#findAbsolute(source, from, request)
    if (matchesAny(this.settings.builtins, source)) return { id: source, external: true, moduleSideEffects: false }
    const nearby = (request.preferRelative || !importer) && this.#find(`./${source}`, from, request)
    if (nearby) return nearby

    const inline = request.inline || !importer
    const key = `${dirname(from)}\0${source}\0${request.isRequire}${inline}`
    const known = this.#packages.get(key)
    if (known) return known
    const found = this.#findPackage(source, from, { ...request, inline })
    if (this.#onLook) for (const file of manifestsBehind(source, from, found?.manifest, !found)) this.#onLook(file)
    if (found) this.#packages.set(key, found)
    return found ?? this.#stubFor(source, from)
  }

  /** The resolver's own words for why a specifier leads nowhere. */
  explain(source: string, importer?: string): string | undefined {
    return this.#locator.explain(possibleSplitsOf(source)[0][0], this.#fileOf(importer))
  }

  /** The paths, with or without their ending, at which a new file would answer an import that leads nowhere. */
  pathsTriedFor(source: string, importer: string): string[] {
    const from = this.#fileOf(importer)
    const [[path]] = possibleSplitsOf(source)
    const { root } = this.settings
    if (isRelative(path)) return [resolvePath(dirname(from), path)]
    if (!isAbsolute(path)) return this.#mappedPaths(path, from).map(toPosix)
    // A virtual id may look like a path, as `/@plugin/runtime` does.
    const isPlausible = (each: string): boolean =>
      each.startsWith(`${root}/`) || (each.lastIndexOf('/') > 0 && existsSync(dirname(each)))
    return [toPosix(path)].filter(isPlausible)
  }

  /** Drops what is known of the disk. */
  forget(): void {
    this.#locator.forget()
    this.#externals?.forget()
    this.manifests.forget()
    this.#packages.clear()
    this.#importsStylesheet = memoize(importsStylesheet)
    this.#tsconfigs = new Tsconfigs(undefined, this.#onLook)
  }

  /** In a project on a Windows share, a path starts with `//` as a URL may. Other hosts are never looked at. */
  #isOnOwnShare(source: string): boolean {
    const share = shareOf(`${this.settings.root}/`)
    return share !== '' && source.startsWith(share)
  }

  /** Virtual modules import as a file in the root would. */
  #fileOf(importer?: string): string {
    return importer && isAbsolute(importer) ? pathOf(importer) : `${this.settings.root}/index.js`
  }

  #find(source: string, from: string, { isRequire }: ResolveRequest): Resolution | undefined {
    for (const [path, suffix] of possibleSplitsOf(source)) {
      const located = this.#locator.locate(path, from, isRequire)
      if (located) return this.#found(located, suffix)
    }
    return undefined
  }

  #found(located: Located | undefined, suffix: string): Resolution | undefined {
    if (!located?.file) return located && { id: EMPTY_MODULE }
    const { file, manifest } = located
    // A stylesheet is imported for its effect, whatever a careless `sideEffects: false` says.
    const moduleSideEffects =
      manifest && SCRIPT_ID.test(file) ? this.manifests.hasSideEffects(manifest, file) : undefined
    return { id: file + suffix, moduleSideEffects, manifest }
  }

  #findAbsolute(source: string, from: string, request: ResolveRequest): Resolution | undefined {
    if (source.startsWith(FS_PREFIX)) {
      const path = source.slice(FS_PREFIX.length)
      return this.#find(isAbsolute(path) ? path : `/${path}`, from, request)
    }
    const { root } = this.settings
    const candidates = source.startsWith('/') ? [root.replace(/\/$/, '') + source, source] : [source]
    if (source.startsWith(`${root}/`)) candidates.reverse()
    for (const candidate of candidates) {
      const found = this.#find(candidate, from, request)
      if (found) return found
    }
    return undefined
  }

  #findPackage(source: string, importer: string, request: ResolveRequest): Resolution | undefined {
    const mapped = this.#findMapped(source, importer, request)
    // `baseUrl` makes a name of every file, and `src/redux.ts` must not hide the package that the project depends on.
    if (mapped && (this.#tsconfigs.singlesOut(source, importer) || !this.#dependsOn(source, importer))) return mapped
    return this.#findInstalled(source, importer, request) ?? mapped
  }

  /** What the tsconfig's `paths` and `baseUrl` give, unless that is only there to tell TypeScript a package's types. */
  #findMapped(source: string, importer: string, { isRequire }: ResolveRequest): Resolution | undefined {
    for (const [path, suffix] of possibleSplitsOf(source)) {
      for (const mapped of this.#mappedPaths(path, importer)) {
        const located = this.#locator.locate(mapped, importer, isRequire)
        if (!located || DECLARATIONS.test(located.file ?? '')) continue
        // A path into node_modules would pass over the package's `exports`.
        const isPackageItself = toPosix(mapped).endsWith(`/node_modules/${path}`)
        if (!isPackageItself || !this.#locator.locate(path, importer, isRequire)) return this.#found(located, suffix)
      }
    }
    return undefined
  }

  #dependsOn(source: string, importer: string): boolean {
    const file = [...foldersUp(dirname(importer))].map((folder) => `${folder}/package.json`).find(isFile)
    const { dependencies, devDependencies, peerDependencies } = file ? this.manifests.read(file) : {}
    return Object.hasOwn({ ...dependencies, ...devDependencies, ...peerDependencies }, packageNameOf(source))
  }

  #findInstalled(source: string, importer: string, request: ResolveRequest): Resolution | undefined {
    const isDeduped = this.settings.dedupe.includes(packageNameOf(source))
    const from = isDeduped ? this.#fileOf() : importer
    const external =
      !request.inline && BARE_SPECIFIER.test(source) && this.#externals?.specifierFor(source, from, request.isRequire)
    if (external) return { id: external, external: true }
    const found = this.#find(source, from, request) ?? (isDeduped ? this.#find(source, importer, request) : undefined)
    if (found?.moduleSideEffects === false && this.#importsStylesheet(pathOf(found.id))) found.moduleSideEffects = true
    if (found || isDeduped) return found && (this.#browserBuildOf(source, found) ?? found)
    // A virtual id may look like a path, as `/@plugin/runtime` does.
    return isFile(importer) ? undefined : this.#find(source, this.#fileOf(), request)
  }

  /**
   * `exports` hides the `browser` field. A package such as prettier 3.0 has its build for browsers only there, so the
   * field counts after all if `exports` gives a file that imports Node's own modules.
   */
  #browserBuildOf(source: string, { id, manifest }: Resolution): Resolution | undefined {
    if (!manifest || source !== packageNameOf(source) || !this.settings.mainFields.includes('browser')) return undefined
    const { browser, exports } = this.manifests.read(manifest)
    if (typeof browser !== 'string' || !exports || !SCRIPT_ID.test(id) || !isFile(id)) return undefined
    const needsNode = lexModule(readScript(id))?.imports.some(
      (entry) =>
        entry.type === 'static' && isBuiltin(entry.specifier) && this.resolve(entry.specifier, id)?.isMissingBuiltin,
    )
    return needsNode ? this.#find(resolvePath(dirname(manifest), browser), id, {}) : undefined
  }

  #mappedPaths(specifier: string, from: string): string[] {
    if (!this.settings.tsconfigPaths || isInNodeModules(from)) return []
    // A tsconfig that cannot be read must not hide the packages. Compiling TypeScript reports it.
    return attempt(() => this.#tsconfigs.pathsFor(specifier, from)) ?? []
  }

  /** `@/pages/*` gives the folder that it stands for, and the star, so that globs can start with a mapped prefix. */
  #findFolder(pattern: string, from: string): Resolution | undefined {
    const { root, conditions } = this.settings
    const candidates = isAbsolute(pattern)
      ? [pattern, root + pattern]
      : isRelative(pattern)
        ? [resolvePath(dirname(from), pattern)]
        : [...this.#mappedPaths(pattern, from), ...importsTargets(pattern, from, conditions)]
    const id = candidates.find((path) => path.endsWith('*') && existsSync(dirname(path))) ?? candidates[0]
    return id?.endsWith('*') ? { id: toPosix(id) } : undefined
  }

  #stubFor(source: string, from: string): Resolution | undefined {
    const isDependency = isInNodeModules(from)
    if (isBuiltin(source)) return { id: isDependency ? EMPTY_MODULE : builtinStub(source), isMissingBuiltin: true }
    if (!BARE_SPECIFIER.test(source) || from === this.#fileOf()) return undefined
    const name = packageNameOf(source)
    for (const folder of foldersUp(dirname(from))) {
      if (folder === this.settings.root) break
      const manifest = isFile(`${folder}/package.json`) && this.manifests.read(`${folder}/package.json`)
      if (!manifest || !manifest.name) continue
      return manifest.peerDependenciesMeta?.[name]?.optional ? { id: peerStub(name, manifest.name) } : undefined
    }
    return undefined
  }
}
