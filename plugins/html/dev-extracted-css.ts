// Some CSS plugins keep the styles to themselves until `generateBundle`, which a dev server never reaches. When a page
// asks for those styles, this compiles the page's modules and calls that hook with a bundle of stubs.
import type { NextHandleFunction } from 'connect'
import type { EmittedFile, NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { handlerOf, minimalContext } from '../../shared/bundler/hooks.ts'
import { isModuleScript, valueOf } from '../../shared/html/elements.ts'
import { parsePage } from '../../shared/html/parse.ts'
import type { DevEnvironment, EnvironmentModuleNode, HtmlTagDescriptor, Plugin } from '../../shared/types/index.ts'
import { decodePath, joinUrl, splitUrl } from '../../shared/utils/urls.ts'

const EXTRACTED_PATH = '/@extracted.css'

/** rollup-plugin-postcss, -css-only and -scss. The hook of any other plugin might write or upload files. */
const EXTRACTORS = new Set(['postcss', 'css', 'scss'])

export const findExtractors = ({ plugins }: DevEnvironment): Plugin[] =>
  plugins.filter((plugin) => EXTRACTORS.has(plugin.name) && plugin.generateBundle)

/** Compiles the modules at some URLs and all that they import. A fault is reported when the page asks for the module. */
export async function* crawl(environment: DevEnvironment, start: string[]): AsyncGenerator<EnvironmentModuleNode> {
  const urls = new Set(start)
  for (const url of urls) {
    await environment.transformRequest(url).catch(() => {})
    const module = await environment.moduleGraph.getModuleByUrl(url).catch(() => undefined)
    if (!module?.id) continue
    yield module
    for (const imported of module.importedModules) urls.add(imported.url)
  }
}

/** The CSS that other plugins extract from the modules at these URLs. */
export async function extractCss(environment: DevEnvironment, urls: string[]): Promise<string> {
  const extractors = findExtractors(environment)
  if (!extractors.length) return ''
  const ids: string[] = []
  for await (const { id } of crawl(environment, urls)) ids.push(id!)

  // One entry that imports every module, so that the styles of lazy imports are there too.
  const facadeModuleId = '\0entry'
  const modules = Object.fromEntries(ids.map((id) => [id, {}]))
  const chunk = { type: 'chunk', name: 'main', fileName: 'main.js', isEntry: true, facadeModuleId, modules }
  const sheets: string[] = []
  for (const plugin of extractors) {
    const context = {
      ...minimalContext(plugin.name, environment.logger, true),
      getModuleInfo: (id: string) =>
        id === facadeModuleId
          ? { id, importedIds: ids }
          : (environment.pluginContainer.getModuleInfo(id) ?? { id, importedIds: [] }),
      emitFile(file: EmittedFile) {
        const isSheet = file.type === 'asset' && !(file.fileName ?? file.name)?.endsWith('.map')
        if (isSheet) sheets.push(Buffer.from(file.source ?? '').toString())
        return ''
      },
    }
    const output = { dir: environment.config.root, format: 'es' } as NormalizedOutputOptions
    const bundle = { [chunk.fileName]: chunk } as unknown as OutputBundle
    await handlerOf(plugin.generateBundle!).call(context as unknown as PluginContext, output, bundle, false)
  }
  return sheets.join('\n').replace(/\/\*# sourceMappingURL=.*?\*\//g, '')
}

/** The link that a build would add to a page, which already has the URLs of the dev server. */
export async function extractedCssLink(html: string, base: string): Promise<HtmlTagDescriptor[]> {
  const scripts = (await parsePage(html)).elements.filter((element) => isModuleScript(element) && !element.isInert)
  const sources = scripts.map((script) => valueOf(script, 'src') ?? '').filter((src) => src.startsWith(base))
  const query = new URLSearchParams(sources.map((src) => ['from', decodePath(src.slice(base.length - 1))]))
  const href = `${joinUrl(base, EXTRACTED_PATH)}?${query}`
  return sources.length ? [{ tag: 'link', attrs: { rel: 'stylesheet', href }, injectTo: 'head' }] : []
}

export const extractedCssMiddleware = (environment: DevEnvironment): NextHandleFunction =>
  function serveExtractedCss(request, response, next) {
    const { path, query } = splitUrl(request.url!)
    // A server that mounts this one may have taken the base off.
    if (path !== EXTRACTED_PATH && path !== joinUrl(environment.config.base, EXTRACTED_PATH)) return next()
    const headers = { 'Content-Type': 'text/css; charset=utf-8', 'Cache-Control': 'no-cache' }
    extractCss(environment, new URLSearchParams(query).getAll('from')).then(
      (css) => response.writeHead(200, headers).end(css),
      next,
    )
  }
