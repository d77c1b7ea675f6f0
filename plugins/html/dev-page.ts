import { posix } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { devPath, devUrlOfPath } from '../../shared/files/dev-url.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { isModuleScript, removeAttribute, replaceRange, setAttribute, valueOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import type { DevEnvironment } from '../../shared/types/dev-server.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { isFile, isInside, resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'
import { findUrlAttributes } from './asset-sources.ts'
import { findCssUrls, quoteCssUrl, type FoundUrl } from './find-urls.ts'
import { inlineCode, isInlineStyle, processStyleAttributes, styleText } from './inline-modules.ts'
import { isLocalUrl, isRemoteScript, locate, type Target } from './locate.ts'
import type { HtmlPluginOptions } from './options.ts'

/** What the URLs of a page led to: files, and the bare names of those that were not there. */
export type NamedFiles = Record<'found' | 'missing', Set<string>>

/** A page on its way to the browser. */
export interface DevPage {
  /** It need not exist: a server may pass in a page of its own making. */
  file: string
  html: string
  environment: DevEnvironment
  options: HtmlPluginOptions
  settings: FileSettings
  compilesCss: boolean
  /** Makes a module of the page, and gives its query. */
  addModule(code: string, language: 'js' | 'css'): string
  namedFiles: NamedFiles
  /** For a page that no build processes, the folder around it whose files are served as they are. */
  siteFolder?: string
}

/** Gives a page the URLs of the dev server, and has its inline scripts and styles compiled like files. */
export async function rewriteDevPage(given: DevPage): Promise<string> {
  const page = { ...given, html: await processStyleAttributes(given.html, given.file, given.environment.plugins) }
  const { elements } = await parsePage(page.html)
  const edits = await Promise.all(elements.map((element) => rewriteElement(page, element)))
  return spliceEdits(page.html, edits.flat())
}

async function rewriteElement(page: DevPage, element: PageElement): Promise<Edit[]> {
  if (element.attributes.has('vite-ignore')) return removeAttribute(page.html, element, 'vite-ignore')
  if (isModuleScript(element) && !element.isForeign) return rewriteModuleScript(page, element)
  if (isInlineStyle(element))
    return [replaceRange(element.content, styleText(element, await compileStyle(page, element)))]
  const edits: Edit[] = []
  for (const { attribute, urls, quote } of findUrlAttributes(element, page.options.additionalAssetSources)) {
    const value = await rewriteUrls(page, attribute.value, urls, quote)
    if (value !== attribute.value) edits.push(setAttribute(element, attribute.name, value))
  }
  return edits
}

async function findTarget(page: DevPage, url: string): Promise<Target | undefined> {
  const { file, settings, environment } = page
  async function resolveFile(specifier: string): Promise<string | undefined> {
    const resolved = await environment.pluginContainer.resolveId(specifier, file).catch(() => null)
    return resolved && !resolved.external ? pathOf(resolved.id) : undefined
  }
  // A server may pass in the root's page under the URL of any route.
  const fromRoot = (): Promise<Target | undefined> =>
    locate(url, resolvePath(settings.root, 'index.html'), settings, async () => undefined)
  const target = (await locate(url, file, settings, resolveFile)) ?? (await fromRoot())
  if (target) page.namedFiles.found.add(target.type === 'public' ? settings.publicDir + target.path : target.path)
  else if (isLocalUrl(url)) page.namedFiles.missing.add(posix.basename(decodePath(splitUrl(url).path)))
  return target
}

const devPathOf = ({ type, path }: Target, { root }: FileSettings): string =>
  type === 'public' ? path : devPath(path, root)

/** URLs start at the root, because the page may be shown under any route. */
const devUrlOf = (target: Target, settings: FileSettings): string =>
  devUrlOfPath(devPathOf(target, settings), settings) + target.query + target.fragment

/** The page's classic scripts and stylesheets must not pass through the plugins, as they would at their own paths. */
function asSiteFile(target: Target, { siteFolder, settings }: DevPage): Target {
  if (!siteFolder || target.type !== 'asset' || !isInside(siteFolder, target.path)) return target
  const path = target.path.slice(siteFolder.length)
  return isFile(settings.root + path) ? target : { ...target, type: 'public', path }
}

async function rewriteUrls(
  page: DevPage,
  text: string,
  urls: FoundUrl[],
  quote: (url: string) => string,
): Promise<string> {
  const edits: Edit[] = []
  for (const found of urls) {
    const target = await findTarget(page, found.url)
    if (target) edits.push(replaceRange(found, quote(devUrlOf(asSiteFile(target, page), page.settings))))
  }
  return spliceEdits(text, edits)
}

async function compileStyle(page: DevPage, element: PageElement): Promise<string> {
  if (!page.compilesCss) return rewriteUrls(page, element.text, findCssUrls(element.text), quoteCssUrl)
  const query = page.addModule(inlineCode(page.html, element), 'css')
  const compiled = await page.environment.transformRequest(devPath(page.file, page.settings.root) + query)
  return compiled?.code ?? element.text
}

async function rewriteModuleScript(page: DevPage, script: PageElement): Promise<Edit[]> {
  const { html, settings, environment } = page
  const src = valueOf(script, 'src')?.trim()
  const target = src === undefined ? inlineTarget(page, script) : await findScript(page, src)
  if (!target) return []
  const pointed = setAttribute(script, 'src', devUrlOf(target, settings))
  if (target.type === 'public') return [pointed]
  const path = devPathOf(target, settings) + target.query
  if (environment.config.dev.preTransformRequests) void environment.warmupRequest(path)
  return [pointed, replaceRange(script.content, ''), ...removeAttribute(html, script, 'integrity')]
}

function inlineTarget(page: DevPage, script: PageElement): Target | undefined {
  if (!script.text.trim()) return undefined
  return { type: 'asset', path: page.file, query: page.addModule(inlineCode(page.html, script), 'js'), fragment: '' }
}

/** A script that is no file may be a plugin's virtual module, which the server knows by a path from the root. */
async function findScript(page: DevPage, src: string): Promise<Target | undefined> {
  const target = await findTarget(page, src)
  if (target || !src || isRemoteScript(src)) return target
  const { path, ...suffix } = splitUrl(src)
  if (isLocalUrl(src) && path.startsWith('/')) {
    const hasBase = page.settings.base !== '/' && path.startsWith(page.settings.base)
    return hasBase ? undefined : { type: 'public', path: decodePath(path), ...suffix }
  }
  const resolved = await page.environment.pluginContainer.resolveId(src, page.file).catch(() => null)
  if (!resolved || resolved.external) return undefined
  return { type: 'public', path: `/@id/${decodePath(path)}`, ...suffix }
}
