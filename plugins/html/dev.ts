import { posix } from 'node:path'
import type { NextHandleFunction } from 'connect'
import { inSlot, isOffered } from '../../shared/contracts.ts'
import { devPath, devUrlOfPath } from '../../shared/files/dev-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import type { DevEnvironment, EnvironmentModuleNode, Plugin } from '../../shared/types/index.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { once } from '../../shared/utils/lazy.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import { isFile, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, encodePath, joinUrl, splitUrl } from '../../shared/utils/urls.ts'
import { extractedCssLink, extractedCssMiddleware, findExtractors } from './dev-extracted-css.ts'
import { rewriteDevPage, type DevPage, type NamedFiles } from './dev-page.ts'
import { createScriptSite } from './dev-site.ts'
import { finishPage } from './finish.ts'
import { INLINE_MODULE_ID, inlineModuleHooks, inlineQuery } from './inline-modules.ts'
import { listedPages } from './input.ts'
import type { HtmlPluginOptions } from './options.ts'

/** A server that renders pages can make new inline modules for ever. Past this many, the oldest are forgotten. */
const MAX_INLINE_MODULES = 5000

function moduleAdder(modules: Map<string, string>, environment: DevEnvironment, file: string): DevPage['addModule'] {
  const counts = { js: 0, css: 0 }
  const saved = once(() => (isFile(file) ? readPage(file) : ''))
  return (code, language) => {
    // Code that is not in the file can differ between two requests for one page, so it is named by its content.
    const key = saved().includes(code.trim()) ? [] : [`key=${shortHash(code)}`]
    const query = inlineQuery(counts[language]++, language, ...key, ...(language === 'css' ? ['direct'] : []))
    const id = file + query
    const outdated = modules.get(id) !== code && environment.moduleGraph.getModuleById(id)
    if (outdated) environment.moduleGraph.invalidateModule(outdated)
    modules.delete(id)
    modules.set(id, code)
    if (modules.size > MAX_INLINE_MODULES) modules.delete(modules.keys().next().value!)
    return query
  }
}

const isInline = ({ id }: EnvironmentModuleNode): boolean => INLINE_MODULE_ID.test(id ?? '')

/** The pages whose `<style>` depends on one of the modules. The browser has that CSS only as a part of the page. */
const pagesStyledBy = (modules: EnvironmentModuleNode[]): string[] =>
  modules
    .flatMap((module) => [module, ...module.importers])
    .filter((module) => isInline(module) && module.id!.endsWith('.css'))
    .map((module) => module.file!)

/** Serves the source of each page at the path that a build writes it to. Pages that a glob finds are there already. */
function mappedPages(options: HtmlPluginOptions, base: string): NextHandleFunction {
  const root = resolvePath(options.root ?? '.')
  const pages = isPlainObject(options.pages) ? listedPages(options) : new Map<string, string>()
  return (request, _response, next) => {
    const { path, query } = splitUrl(request.url ?? '/')
    // A server that mounts this one may have taken the base off.
    const prefix = path.startsWith(base) ? base : '/'
    const name = decodePath(path.slice(prefix.length))
    const candidates = /(?:^|\/)$/.test(name) ? [`${name}index.html`] : [name, `${name}.html`]
    const source = candidates.map((candidate) => pages.get(candidate)).find(Boolean)
    if (source && !query.includes('html-proxy'))
      request.url = joinUrl(prefix, encodePath(devPath(source, root))) + query
    next()
  }
}

/** Connects pages to the dev server: its client, its URLs, their inline modules, and a reload when they change. */
export function htmlDev(options: HtmlPluginOptions): Plugin[] {
  const root = resolvePath(options.root ?? '.')
  const modules = new Map<string, string>()
  const scripts = createScriptSite(options)
  const namedByPage = new Map<string, NamedFiles>()
  /** The pages that lacked a file, or that show it without a module in between. */
  const pagesNaming = (file: string, hasModules: boolean): string[] =>
    [...namedByPage]
      .filter(([, { found, missing }]) => (!hasModules && found.has(file)) || missing.has(posix.basename(file)))
      .map(([page]) => page)
  const idOfUrl = (url: string): string =>
    url.startsWith('/@fs/') ? url.replace(/^\/@fs(?:\/(?=\w:))?/, '') : root + url

  const pages: Plugin = {
    name: 'web:html-inline',
    ...inlineModuleHooks(modules, idOfUrl),
    async transformIndexHtml(html, { filename, path, server }) {
      const environment = server!.environments.client
      const own = resolveFileSettings(options, environment.plugins)
      const settings = { ...own, publicDir: own.publicDir || server!.config.publicDir, origin: '' }
      const isPageFile = PAGE_FILE.test(filename)
      const file = isPageFile ? resolvePath(filename) : resolvePath(root, `./${path.replace(/[^/]*$/, '')}index.html`)
      const addModule = moduleAdder(modules, environment, file)
      const compilesCss = isOffered(environment.plugins, 'stylesheets')
      const namedFiles: NamedFiles = { found: new Set(), missing: new Set() }
      if (isFile(file)) namedByPage.set(file, namedFiles)
      const page = { file, html, environment, options, settings, compilesCss, addModule, namedFiles }
      const rewritten = await rewriteDevPage({ ...page, siteFolder: scripts.site?.folderOf(file) })
      const lacksCss = findExtractors(environment).length > 0 && !scripts.site?.isHandWritten(file)
      const client = { tag: 'script', attrs: { type: 'module', src: devUrlOfPath('/@vite/client', settings) } }
      return {
        html: rewritten,
        tags: [client, ...(lacksCss ? await extractedCssLink(rewritten, server!.config.base) : [])],
      }
    },
  }

  const updates: Plugin = {
    name: 'web:html',
    transformIndexHtml: { order: 'post', handler: (html) => finishPage(html, options) },
    configureServer(server) {
      if (options.pages) server.middlewares.use(mappedPages(options, server.config.base))
      const { client } = server.environments
      if (findExtractors(client).length) server.middlewares.use(extractedCssMiddleware(client))
    },
    hotUpdate({ file, modules: changed, server }) {
      if (this.environment.name !== 'client') return undefined
      const files = changed.filter((module) => !isInline(module))
      // An HTML file that code imports as a template is updated like any module.
      const isHtml = PAGE_FILE.test(file) || scripts.site?.isTemplate(file)
      const isPage = isHtml && !files.some((module) => module.importers.size)
      const naming = pagesNaming(file, changed.length > 0)
      const stale = new Set([...(isPage ? [file] : []), ...pagesStyledBy(changed), ...naming])
      if (!stale.size) return undefined
      const isRouted = server.config.server.middlewareMode || options.pages || scripts.site || stale.size > 1
      const path = isRouted ? '*' : `/${relativePath(root, [...stale][0])}`
      this.environment.hot.send({ type: 'full-reload', path, triggeredBy: file })
      return isPage ? [] : files
    },
  }
  // The nonce must cover what `enforce: 'post'` plugins add to a page.
  return [inSlot('first', pages), inSlot('last', updates), inSlot('last', scripts.plugin)]
}
