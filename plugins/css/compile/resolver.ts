import { basename, dirname, isAbsolute } from 'node:path'
import type { ResolverFactory } from 'oxc-resolver'
import type { PluginContext } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { findPublicFile } from '../../../shared/files/public-files.ts'
import type { FileSettings } from '../../../shared/files/settings.ts'
import { createAliasMatcher } from '../../../shared/resolver/alias.ts'
import { packageNameOf } from '../../../shared/resolver/specifiers.ts'
import { lazyRequire, memoize } from '../../../shared/utils/lazy.ts'
import { aliasList } from '../../../shared/utils/merge-config.ts'
import { foldersUp, followLinks, isFile, resolvePath, toPosix } from '../../../shared/utils/paths.ts'
import { decodePath, splitUrl } from '../../../shared/utils/urls.ts'
import type { CssPluginOptions } from '../options.ts'

/** Who is asking: an import in one of the languages, or a `url()`. */
export type Lookup = keyof typeof LOOKUPS

/** The build's own resolution, which knows the other plugins. */
export type AskPlugins = (specifier: string, importer: string) => Promise<string | undefined>

export const askPluginsOf =
  (context: Pick<PluginContext, 'resolve'>): AskPlugins =>
  async (specifier, importer) => {
    const resolved = await context.resolve(specifier, importer, { skipSelf: false })
    return resolved && !resolved.external ? resolved.id : undefined
  }

export interface Search {
  method: 'findSync' | 'findByPlugins' | 'complete'
  question: [specifier: string, importer: string, lookup: Lookup]
  found: string | undefined
}

const LOOKUPS = {
  css: { fields: ['style'], extensions: ['.css'] },
  sass: { fields: ['sass', 'style'], extensions: ['.scss', '.sass', '.css'] },
  less: { fields: ['less', 'style'], extensions: ['.less', '.css'] },
  stylus: { fields: ['stylus', 'style'], extensions: ['.styl', '.stylus', '.css'] },
  url: { fields: [], extensions: [] },
}

const oxc = lazyRequire<typeof import('oxc-resolver')>('oxc-resolver')

/** The files that a path may stand for, when its extension, its `index` or the `_` of a Sass partial is left out. */
function candidatesFor(path: string, lookup: Lookup): string[] {
  const { extensions } = LOOKUPS[lookup]
  const withPartial = (stem: string): string[] =>
    lookup === 'sass' ? [stem, `${dirname(stem)}/_${basename(stem)}`] : [stem]
  if (extensions.some((extension) => path.toLowerCase().endsWith(extension))) return withPartial(path)
  const completed = [path, `${path}/index`].flatMap((stem) =>
    extensions.flatMap((extension) => withPartial(stem + extension)),
  )
  return lookup === 'sass' ? completed : [path, ...completed]
}

const completePath = (path: string, lookup: Lookup): string | undefined => candidatesFor(path, lookup).find(isFile)

/** Finds the files that one stylesheet names. Unlike in JavaScript, a bare name is first of all a relative path. */
export class StyleResolver {
  /** The files that would have answered a failed search, so that their arrival can be watched for. */
  readonly wanted = new Set<string>()
  /** Each search and what it found, so that a cache can tell whether they all still end there. */
  readonly searches: Search[] = []
  /** Whether each `url()` is to stay as it is written. */
  readonly keepsUrls: boolean
  readonly #options: NonNullable<CssPluginOptions['resolve']>
  readonly #matchAlias: ReturnType<typeof createAliasMatcher>
  readonly #settings: FileSettings
  readonly #askPlugins?: AskPlugins

  constructor(options: CssPluginOptions, settings: FileSettings, askPlugins?: AskPlugins) {
    this.keepsUrls = options.url === false
    this.#options = options.resolve ?? {}
    this.#matchAlias = createAliasMatcher(aliasList(this.#options.alias))
    this.#settings = settings
    this.#askPlugins = askPlugins
  }

  #note(method: Search['method'], question: Search['question'], found: string | undefined): string | undefined {
    this.searches.push({ method, question, found })
    return found
  }

  /** Looks without the other plugins, for preprocessors that cannot wait. */
  findSync(...question: Search['question']): string | undefined {
    return this.#note('findSync', question, this.#findOnDisk(...question))
  }

  async findByPlugins(...question: Search['question']): Promise<string | undefined> {
    return this.#note('findByPlugins', question, await this.#findThroughPlugins(...question))
  }

  /** Finds the file of an absolute path that may lack its ending. */
  complete(path: string, importer: string, lookup: Lookup): string | undefined {
    return this.#note('complete', [path, importer, lookup], completePath(path, lookup))
  }

  #findOnDisk(specifier: string, importer: string, lookup: Lookup): string | undefined {
    const alias = this.#matchAlias(specifier)
    // Such a resolver is a hook, which only the plugins can run.
    if (alias?.alias.customResolver && this.#askPlugins) return undefined
    const name = alias?.replaced ?? specifier
    const file = this.#findPath(name, importer, lookup) ?? this.#findInPackage(name, importer, lookup)
    if (file) return toPosix(this.#options.preserveSymlinks ? file : followLinks(file))
    if (!alias && name.startsWith('/')) return undefined
    for (const candidate of candidatesFor(resolvePath(dirname(importer), name), lookup)) this.wanted.add(candidate)
    return undefined
  }

  async find(specifier: string, importer: string, lookup: Lookup): Promise<string | undefined> {
    return this.findSync(specifier, importer, lookup) ?? this.findByPlugins(specifier, importer, lookup)
  }

  async #findThroughPlugins(specifier: string, importer: string, lookup: Lookup): Promise<string | undefined> {
    // A plugin that throws for a name that it doesn't know would hide our own message, which has the position.
    const id = await this.#askPlugins?.(specifier, importer).catch(() => undefined)
    if (!id || !isAbsolute(id)) return undefined
    const file = completePath(pathOf(id), lookup)
    return file && (lookup === 'url' || !/\.[cm]?js$/.test(file)) ? toPosix(file) : undefined
  }

  /** Finds the file of a URL, which may have percent escapes, a query and a fragment. */
  async findUrl(url: string, importer: string, lookup: Lookup): Promise<string | undefined> {
    const { path } = splitStyleUrl(url)
    const decoded = decodePath(path)
    const asWritten = decoded === path ? undefined : () => this.findSync(path, importer, lookup)
    return this.findSync(decoded, importer, lookup) ?? asWritten?.() ?? this.findByPlugins(decoded, importer, lookup)
  }

  #findPath(name: string, importer: string, lookup: Lookup): string | undefined {
    if (!name.startsWith('/')) return completePath(resolvePath(dirname(importer), name), lookup)
    return (
      findPublicFile(name, this.#settings) ??
      completePath(resolvePath(this.#settings.root, `.${name}`), lookup) ??
      completePath(name, lookup)
    )
  }

  #findInPackage(specifier: string, importer: string, lookup: Lookup): string | undefined {
    if (/^\.{0,2}\//.test(specifier) || isAbsolute(specifier)) return undefined
    const name = specifier.replace(/^(?:~(?!\/)|pkg:)/, '')
    const { extensions } = LOOKUPS[lookup]
    for (const from of [importer, `${this.#settings.root}/package.json`]) {
      // A pattern in `exports` adds no ending and no `_`, so each form of the name is asked for.
      for (const candidate of new Set([name, ...(packageNameOf(name) === name ? [] : candidatesFor(name, lookup))])) {
        const { path } = this.#packageResolver(lookup).resolveFileSync(from, candidate)
        if (path && (lookup === 'url' || extensions.some((extension) => path.endsWith(extension)))) return path
      }
      // Stylesheets that a package's `exports` forgot.
      for (const folder of foldersUp(dirname(from))) {
        const file = completePath(resolvePath(folder, 'node_modules', name), lookup)
        if (file) return file
      }
    }
    return undefined
  }

  readonly #packageResolver = memoize((lookup: Lookup): ResolverFactory => {
    const { fields, extensions } = LOOKUPS[lookup]
    const mode = process.env.NODE_ENV === 'production' ? 'production' : 'development'
    const conditions = (this.#options.conditions ?? [mode]).map((name) => (name.includes('|') ? mode : name))
    return new (oxc().ResolverFactory)({
      conditionNames: [...fields, ...conditions.filter((name) => !['module', 'browser', 'node'].includes(name))],
      mainFields: [...fields, 'main'],
      mainFiles: lookup === 'sass' ? ['index', '_index'] : ['index'],
      extensions,
      symlinks: false,
      ...(this.#options.tsconfigPaths !== false && { tsconfig: 'auto' }),
    })
  })
}

/** Splits a URL, where a leading `#` starts a subpath import or an alias and no fragment. */
export function splitStyleUrl(written: string): ReturnType<typeof splitUrl> {
  // Browsers drop the white space around a URL, also inside quotes.
  const url = written.trim()
  const parts = splitUrl(url.slice(1))
  return { ...parts, path: url.slice(0, 1) + parts.path }
}
