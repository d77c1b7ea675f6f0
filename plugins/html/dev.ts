import { findFeature } from '../../shared/feature.ts'
import { devUrlOfPath } from '../../shared/files/dev-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { shortHash } from '../../shared/hash.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import { once } from '../../shared/lazy.ts'
import { isFile, relativePath, resolvePath } from '../../shared/paths.ts'
import type { DevEnvironment, EnvironmentModuleNode } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { rewriteDevPage, type DevPage } from './dev-page.ts'
import { mappedPages } from './dev-routes.ts'
import { finishPage } from './finish.ts'
import { INLINE_MODULE_ID, inlineModuleHooks, inlineQuery } from './inline-modules.ts'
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

/** The pages whose `<style>` depends on one of the modules. The browser has that CSS only as a part of the page. */
const pagesStyledBy = (modules: EnvironmentModuleNode[]): string[] =>
  modules
    .flatMap((module) => [module, ...module.importers])
    .flatMap(({ id, file }) => (id && file && INLINE_MODULE_ID.test(id) && id.endsWith('.css') ? [file] : []))

/** Connects pages to the dev server: its client, its URLs, their inline modules, and a reload when they change. */
export function htmlDev(options: HtmlPluginOptions = {}): Plugin[] {
  const root = resolvePath(options.root ?? '.')
  const modules = new Map<string, string>()
  const idOfUrl = (url: string): string =>
    url.startsWith('/@fs/') ? url.replace(/^\/@fs(?:\/(?=\w:))?/, '') : root + url

  const pages: Plugin = {
    name: 'web:html-inline',
    ...inlineModuleHooks(modules, idOfUrl),
    async transformIndexHtml(html, { filename, path, server }) {
      const environment = server!.environments.client
      const settings = { ...resolveFileSettings(options, environment.plugins), origin: '' }
      const isPageFile = PAGE_FILE.test(filename)
      const file = isPageFile ? resolvePath(filename) : resolvePath(root, `./${path.replace(/[^/]*$/, '')}index.html`)
      const addModule = moduleAdder(modules, environment, file)
      const compilesCss = Boolean(findFeature(environment.plugins, 'css'))
      return {
        html: await rewriteDevPage({ file, html, environment, options, settings, compilesCss, addModule }),
        tags: [{ tag: 'script', attrs: { type: 'module', src: devUrlOfPath('/@vite/client', settings) } }],
      }
    },
  }

  const updates: Plugin = {
    name: 'web:html',
    transformIndexHtml: { order: 'post', handler: (html) => finishPage(html, options) },
    configureServer(server) {
      if (options.pages) server.middlewares.use(mappedPages(options, server.config.base))
    },
    hotUpdate({ file, modules: changed, server }) {
      if (this.environment.name !== 'client') return undefined
      const stale = new Set([...(PAGE_FILE.test(file) ? [file] : []), ...pagesStyledBy(changed)])
      if (!stale.size) return undefined
      const others = changed.filter(({ id }) => id !== file && !INLINE_MODULE_ID.test(id ?? ''))
      // An HTML file that code imports as a template is updated like any module.
      if (
        PAGE_FILE.test(file) &&
        changed.some((module) => module.importers.size && !INLINE_MODULE_ID.test(module.id ?? ''))
      )
        return undefined
      const isRouted = server.config.server.middlewareMode || options.pages || stale.size > 1
      const path = isRouted ? '*' : `/${relativePath(root, [...stale][0])}`
      this.environment.hot.send({ type: 'full-reload', path, triggeredBy: file })
      return others
    },
  }
  return [pages, updates]
}
