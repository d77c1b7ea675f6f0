// The dev server's pages for a config whose inputs are scripts: generated ones, and hand-written ones that load the build.
import type { IncomingMessage } from 'node:http'
import { posix } from 'node:path'
import type { OutputAsset, OutputChunk } from 'rollup'
import { CSS_ID, pathOf } from '../../shared/bundler/ids.ts'
import type { BuiltFileAnswer, DevPageSource, DevSite, Offers } from '../../shared/contracts.ts'
import { devUrlOfPath } from '../../shared/files/dev-url.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import type { DevEnvironment, Plugin, ResolvedConfig } from '../../shared/types/index.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { foldersUp, isFile, isInside, resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'
import { BuiltFiles, inputsOf, type BuiltEntry } from './built-files.ts'
import { crawl, extractCss } from './dev-extracted-css.ts'
import { globalSetter, loadSourceEntries, sourcePathOf } from './dev-scripts.ts'
import { BROWSER_FORMATS } from './formats.ts'
import {
  chooseEntries,
  generatedPages,
  renderGeneratedPage,
  templateFileOf,
  type GeneratedPage,
} from './generated-page.ts'
import { INLINE_MODULE_ID } from './inline-modules.ts'
import { isLocalUrl } from './locate.ts'
import type { HtmlPluginOptions } from './options.ts'

/** A template function may count on a stylesheet. In dev, modules bring their own styles, so it gets an empty one. */
const EMPTY_STYLESHEET = '@empty.css'

/** A server that renders pages can make new inline scripts for ever. Past this many, the oldest are forgotten. */
const MAX_DEFERRED_SCRIPTS = 5000
const DEFERRED_SCRIPT = '?deferred-script='

class ScriptSite implements DevSite {
  readonly built: BuiltFiles
  readonly folder?: string
  readonly #config: ResolvedConfig
  readonly #generated: GeneratedPage[]
  /** The page for a project that has none. */
  readonly #plainPage?: GeneratedPage
  /** The code of the inline scripts that wait for an entry, by URL. */
  readonly #deferred = new Map<string, string>()

  constructor(config: ResolvedConfig, built: BuiltFiles, options: HtmlPluginOptions) {
    const { root, publicDir } = config
    this.built = built
    this.#config = config
    this.#generated = generatedPages(options)
    const hasPages =
      options.pages || this.#generated.length || inputsOf(config).some(([, input]) => PAGE_FILE.test(input))
    if (hasPages) return
    if (options.generate !== false) this.#plainPage = { fileName: 'index.html' }
    if ([root, publicDir].some((folder) => folder && isFile(`${folder}/index.html`))) return
    // As in www/index.html with www/js/bundle.js. A page beside the entry is one that a plugin copies.
    const aroundOutput = built.folders.flatMap((folder) =>
      [...foldersUp(folder)].filter((each) => each === folder || isInside(root, each)).reverse(),
    )
    const besideEntry = built.entries.filter(({ source }) => isFile(source)).map(({ source }) => posix.dirname(source))
    this.folder = [...aroundOutput, ...besideEntry].find((folder) => this.#loadsBuild(`${folder}/index.html`))
  }

  #loadsBuild(file: string): boolean {
    return isFile(file) && this.built.areNamedIn(readPage(file))
  }

  get #folders(): string[] {
    return [this.#config.publicDir, this.folder].filter(Boolean) as string[]
  }

  /** The folder that is served from the top and holds a page, unless that is the root. */
  folderOf(page: string): string | undefined {
    return this.#folders.findLast((folder) => isInside(folder, page))
  }

  /** Whether a page is written for the build's files, so that no build adds anything to it. */
  isHandWritten(page: string): boolean {
    const isInput = inputsOf(this.#config).some(([, input]) => resolvePath(this.#config.root, input) === page)
    return !isInput && !this.#generatedAt(page.slice(this.#config.root.length)) && this.#loadsBuild(page)
  }

  isTemplate(file: string): boolean {
    return this.#generated.some((page) => templateFileOf(page, this.#config.root) === file)
  }

  #generatedAt(path: string): GeneratedPage | undefined {
    const isLacking = (): boolean => ![this.#config.root, ...this.#folders].some((folder) => isFile(folder + path))
    return (
      this.#generated.find(({ fileName }) => `/${fileName}` === path) ??
      (path === '/index.html' && isLacking() ? this.#plainPage : undefined)
    )
  }

  findPage(path: string): DevPageSource | undefined {
    if (!PAGE_FILE.test(path)) return undefined
    const { root } = this.#config
    const generated = this.#generatedAt(path)
    if (generated) return { file: root + path, render: () => this.#render(generated) }
    if (isFile(root + path)) return undefined
    for (const folder of this.#folders) {
      const file = resolvePath(folder, `.${path}`)
      // Other pages there are served as they are.
      if (isInside(folder, file) && (path === '/index.html' ? isFile(file) : this.#loadsBuild(file))) return { file }
    }
    return undefined
  }

  /** The page as a build would write it. Its scripts then get their sources like those of a hand-written one. */
  #render(page: GeneratedPage): Promise<string> {
    const { root, base } = this.#config
    const all = this.built.entries
    const [{ output, format }] = [
      ...BROWSER_FORMATS.flatMap((each) => all.filter((entry) => entry.format === each)),
      ...all,
    ]
    const scripts = chooseEntries(
      page,
      all.filter((entry) => entry.output === output),
    ).map((entry) => {
      const { name, fileName, source } = entry
      const code = classicLoader(entry, this.#config)
      return {
        type: 'chunk',
        isEntry: true,
        name,
        fileName,
        facadeModuleId: source,
        imports: [],
        code,
      } as unknown as OutputChunk
    })
    const empty = { type: 'asset', fileName: EMPTY_STYLESHEET, names: [], source: '' } as unknown as OutputAsset
    const stylesheets = typeof page.template === 'function' ? [empty] : []
    const bundle = Object.fromEntries([...scripts, ...stylesheets].map((file) => [file.fileName, file]))
    const urlOf = (fileName: string): string => devUrlOfPath(fileName, { base, origin: '' })
    return renderGeneratedPage(page, { root, format, scripts, stylesheets, bundle, publicPath: base, urlOf })
  }

  /** The files that a URL may mean, the likeliest first. A page in the root may be one that is copied to the output. */
  #filesAt(url: string, page?: string): string[] {
    const { root, decodedBase } = this.#config
    const given = decodePath(splitUrl(url).path)
    const path = page && given.startsWith(decodedBase) ? given.slice(decodedBase.length - 1) : given
    const top = (page && this.folderOf(page)) ?? root
    const isGenerated = page && this.#generatedAt(page.slice(root.length))
    const here = page && isInside(top, page) ? posix.dirname(page.slice(top.length)) : '/'
    const folders = isGenerated ? [] : [...(page ? [top] : []), this.#config.publicDir, root, this.folder]
    // A server that mounts this one may have a file of its own at any path.
    const outputs = page || !this.#config.server.middlewareMode ? this.built.folders : []
    const files = [...folders, ...outputs].flatMap((folder) => (folder ? folder + posix.resolve(here, path) : []))
    return page && !isGenerated && !path.startsWith('/') ? [resolvePath(page, '..', path), ...files] : files
  }

  /** The entry whose built file a URL names. A classic script means that even where the source has the same path. */
  entryAt(url: string, page?: string, isClassic = false): BuiltEntry | undefined {
    for (const file of isLocalUrl(url) ? this.#filesAt(url, page) : []) {
      const entry = this.built.entryAt(file)
      if (entry) return entry
      if (isFile(file) && !(isClassic && this.built.entries.some(({ source }) => source === file))) return undefined
    }
    return undefined
  }

  /** The URL is only a query, so that a relative `import()` in the script starts where it did. */
  addScript(code: string): string {
    const url = DEFERRED_SCRIPT + shortHash(code, 16)
    this.#deferred.delete(url)
    this.#deferred.set(url, code)
    if (this.#deferred.size > MAX_DEFERRED_SCRIPTS) this.#deferred.delete(this.#deferred.keys().next().value!)
    return url
  }

  async answer({ url, headers }: IncomingMessage, environment: DevEnvironment): Promise<BuiltFileAnswer | undefined> {
    const { path, query } = splitUrl(url!)
    if (this.#deferred.has(query)) return { type: 'js', code: this.#deferred.get(query)! }
    if (path === `/${EMPTY_STYLESHEET}`) return { type: 'css', code: '' }
    if (path.endsWith('.css') && (await this.#isBuiltStylesheet(path, environment))) {
      return { type: 'css', code: await extractCss(environment, this.#sourcePaths) }
    }
    const entry = this.entryAt(path)
    if (!entry) return undefined
    const isImported = entry.format === 'es' && headers['sec-fetch-mode'] !== 'no-cors'
    return isImported
      ? { location: sourceUrlOf(entry, this.#config) }
      : { type: 'js', code: classicLoader(entry, this.#config) }
  }

  /** Whether a URL names the CSS that a build extracts. A file on disk is hand-written if no script imports CSS. */
  async #isBuiltStylesheet(url: string, environment: DevEnvironment): Promise<boolean> {
    const files = this.#filesAt(url)
    const saved = files.find(isFile)
    if (!saved) return files.some((file) => this.built.mayBeStylesheet(file))
    if (!this.built.mayBeStylesheet(saved)) return false
    for await (const { id, file } of crawl(environment, this.#sourcePaths)) {
      if (CSS_ID.test(id!) && file !== saved) return true
    }
    return false
  }

  get #sourcePaths(): string[] {
    return this.built.entries.map((entry) => sourcePathOf(entry, this.#config.root))
  }
}

const sourceUrlOf = (entry: BuiltEntry, { root, base }: ResolvedConfig): string =>
  devUrlOfPath(sourcePathOf(entry, root), { base, origin: '' })

/** A classic script that loads an entry's source, for a request that did not come from a `<script>` of the page. */
function classicLoader(entry: BuiltEntry, config: ResolvedConfig): string {
  const loading = `import(${jsString(sourceUrlOf(entry, config))})`
  if (entry.format === 'system') {
    return `System.register([], (provide) => ({ execute: () => ${loading}.then((module) => provide({ ...module })) }))`
  }
  const setter = globalSetter(entry)
  return setter ? `${loading}.then(${setter})` : loading
}

/** `site` is there once our dev server has asked for it, and if the config has script inputs. */
export function createScriptSite(options: HtmlPluginOptions): { plugin: Plugin; readonly site?: ScriptSite } {
  let site: ScriptSite | undefined

  function devSite(config: ResolvedConfig): DevSite | undefined {
    const built = site?.built ?? new BuiltFiles(config)
    return (site ??= built.entries.length ? new ScriptSite(config, built, options) : undefined)
  }

  const plugin: Plugin = {
    name: 'web:html-scripts',
    api: { devSite } satisfies Offers,
    resolveId: {
      order: 'pre',
      filter: { id: /^[./].*\.[cm]?js$/ },
      handler(source, importer, given) {
        if (!site || !importer) return null
        const entry = INLINE_MODULE_ID.test(importer)
          ? site.entryAt(source, pathOf(importer))
          : site.built.entryAt(resolvePath(importer, '..', source))
        return entry ? this.resolve(entry.source, undefined, given) : null
      },
    },
    transformIndexHtml: {
      order: 'pre',
      handler(html, { filename, server }) {
        if (!site) return undefined
        const page = resolvePath(filename)
        const findEntry = (src: string, isClassic: boolean): BuiltEntry | undefined =>
          site!.entryAt(src, page, isClassic)
        const saved = isFile(page) ? readPage(page) : html
        return loadSourceEntries({
          root: server!.config.root,
          html,
          saved,
          findEntry,
          addScript: (code) => site!.addScript(code),
        })
      },
    },
  }
  return {
    plugin,
    get site() {
      return site
    },
  }
}
