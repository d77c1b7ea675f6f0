import { isAbsolute } from 'node:path'
import type { OnLook } from '../../../shared/bundler/observations.ts'
import type { FileSettings } from '../../../shared/files/settings.ts'
import { toArray } from '../../../shared/utils/objects.ts'
import { resolvePath, stampOf, toPosix } from '../../../shared/utils/paths.ts'
import { applyConvention } from '../modules/exports.ts'
import { linkModule, type Unlinked } from '../modules/link.ts'
import { identityOf } from '../modules/scoping.ts'
import { modulesOptions, type CssPluginOptions } from '../options.ts'
import { requestForFile, type Language, type StyleRequest } from '../request.ts'
import { withDependencies, type Job } from './job.ts'
import type { Sheet } from './maps.ts'
import {
  affectsPostcss,
  findPostcssConfig,
  loadPostcssConfig,
  type PostcssConfig,
  type PostcssSource,
} from './postcss-config.ts'
import { cleanSource, readStyle } from './read.ts'
import { StyleResolver, type AskPlugins } from './resolver.ts'
import { transformSource } from './transform.ts'

/** Plain CSS whose URLs are all relative to `file`, and what went into it. */
export interface Compiled extends Sheet, Pick<Job, 'file' | 'dependencies' | 'globs' | 'warnings'> {
  /** What a CSS module exports. */
  exports?: Record<string, string>
  /** The files of the modules that this one takes names from, which must apply before it. */
  composed: string[]
  /** The compiling of this stylesheet, and of those that it takes names from. */
  jobs: Job[]
}

/** Less, Stylus and Lightning CSS find files by themselves, and so does Sass in its `loadPaths`. */
function otherFoldersOf(
  language: Language,
  { transformer, preprocessorOptions }: CssPluginOptions,
): string[] | undefined {
  const options: Record<string, any> = preprocessorOptions?.[language as 'scss'] ?? {}
  const stated: string[] | undefined = options.loadPaths ?? options.includePaths ?? options.paths
  const isOurs = transformer !== 'lightningcss' && /^(?:(?:p|post)?css|s[ac]ss)$/.test(language) && !stated
  return isOurs ? undefined : toArray(stated).map((folder) => resolvePath(folder))
}

/** Compiles stylesheets. It needs no bundler, so builds, the dev server and `preprocessCSS` share it. */
export class StyleCompiler {
  readonly options: CssPluginOptions
  readonly settings: FileSettings
  #source?: { found: PostcssSource | undefined }
  #config?: Promise<PostcssConfig>
  /** Of the files that the config was made from or looked for in. */
  readonly #configStamps = new Map<string, string>()
  readonly #onLook?: OnLook
  /** So that a module which many others compose from is compiled once. */
  readonly #modules = new Map<string, { source: string; result: Promise<Unlinked> }>()

  constructor(options: CssPluginOptions, settings: FileSettings, onLook?: OnLook) {
    this.#onLook = onLook
    this.options = options
    this.settings = settings
  }

  /** Drops what a changed file may have made stale. */
  forget(file: string): void {
    this.#modules.clear()
    const hasChanged = [...this.#configStamps].some(([each, stamp]) => stampOf(each) !== stamp)
    if (!hasChanged && !affectsPostcss(file)) return
    this.#config = this.#source = undefined
    this.#configStamps.clear()
  }

  createResolver(askPlugins?: AskPlugins): StyleResolver {
    return new StyleResolver(this.options, this.settings, askPlugins)
  }

  async compile(source: string, request: StyleRequest, askPlugins?: AskPlugins): Promise<Compiled> {
    const modules = modulesOptions(this.options)
    const isModule = request.isModule && this.options.modules !== false
    const unlinked = await this.#transform(source, { ...request, isModule }, askPlugins)
    const { file, dependencies, globs, warnings } = unlinked.job
    const jobs = [unlinked.job]
    if (!isModule)
      return { css: unlinked.css, map: unlinked.map, file, dependencies, globs, warnings, jobs, composed: [] }

    const read = new Set(dependencies)
    const open = async (other: string): Promise<Unlinked> => {
      read.add(other)
      const module = await this.#transform(readStyle(other), { ...requestForFile(other), isModule }, askPlugins)
      for (const dependency of module.job.dependencies) read.add(dependency)
      jobs.push(module.job)
      return module
    }
    const linked = await linkModule(unlinked, open, request.use !== 'apply').catch((error: Error) => {
      throw withDependencies(error, [...read, ...unlinked.job.resolver.wanted])
    })
    read.delete(file)
    const exports = applyConvention(linked.exports, modules.localsConvention, file)
    await modules.getJSON?.(file, exports, file)
    return { ...linked, file, dependencies: read, globs, warnings, jobs, exports }
  }

  #transform(source: string, request: StyleRequest, askPlugins?: AskPlugins): Promise<Unlinked> {
    if (!request.isModule) return this.#run(source, request, askPlugins)
    const key = request.path + request.query
    const known = this.#modules.get(key)
    if (known?.source === source) return known.result
    const result = this.#run(source, request, askPlugins)
    this.#modules.set(key, { source, result })
    result.catch(() => this.#modules.delete(key))
    return result
  }

  async #run(source: string, request: StyleRequest, askPlugins?: AskPlugins): Promise<Unlinked> {
    const { options, settings } = this
    const path = request.path.replaceAll('\0', '')
    const file = isAbsolute(path) ? toPosix(path) : resolvePath(settings.root, path)
    const job: Job = {
      file,
      get identity() {
        return identityOf(file, request.query, settings.root)
      },
      options,
      settings,
      resolver: this.createResolver(askPlugins),
      dependencies: new Set(),
      globs: [],
      warnings: [],
      otherFolders: otherFoldersOf(request.language, options),
    }
    const config = await this.postcssConfig()
    for (const each of config?.files ?? []) job.dependencies.add(each)
    try {
      return { ...(await transformSource(cleanSource(source), request, job, config)), job }
    } catch (error) {
      throw withDependencies(error as Error, [file, ...job.dependencies, ...job.resolver.wanted])
    }
  }

  readonly #look: OnLook = (file) => {
    this.#configStamps.set(file, stampOf(file))
    this.#onLook?.(file)
  }

  /** It is quick, since it loads nothing. */
  postcssSource(): PostcssSource | undefined {
    if (this.options.transformer === 'lightningcss') return undefined
    this.#source ??= { found: findPostcssConfig(this.options.postcss, this.settings.root, this.#look) }
    return this.#source.found
  }

  async postcssConfig(): Promise<PostcssConfig | undefined> {
    const source = this.postcssSource()
    if (!source) return undefined
    this.#config ??= loadPostcssConfig(this.options.postcss, source, this.settings.root).then(
      (config) => (config.files.forEach(this.#look), config),
      (error: unknown) => {
        this.#config = undefined
        throw error
      },
    )
    return this.#config
  }
}
