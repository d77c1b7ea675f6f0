import { watchSource } from '../../shared/files/files-read.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { findCssCharset, readText } from '../../shared/utils/text.ts'
import { findUrlAttributes, needsFile } from './asset-sources.ts'
import { findCssUrls, quoteCssUrl } from './find-urls.ts'
import { isInlineStyle } from './inline-modules.ts'
import { isLocalUrl, type Target } from './locate.ts'
import type { FileUse, PageReader, PlainStylesheet } from './page.ts'

/** Finds the files that the page refers to, apart from the `bundled` scripts and styles. */
export async function findFiles(reader: PageReader, bundled: Set<PageElement>): Promise<FileUse[]> {
  const uses = reader.elements.flatMap((element): Omit<FileUse, 'targets'>[] => {
    if (bundled.has(element)) return []
    const attributes = findUrlAttributes(element, reader.options.additionalAssetSources)
    const text = isInlineStyle(element) ? [{ urls: findCssUrls(element.text), quote: quoteCssUrl }] : []
    return [...attributes, ...text].map((use) => ({ ...use, element }))
  })
  const located: FileUse[] = []
  for (const use of uses) {
    const at = (use.attribute ?? use.element).start
    const targets = await Promise.all(use.urls.map(({ url }) => findTarget(reader, use.element, url, at)))
    if (targets.some(Boolean)) located.push({ ...use, targets })
  }
  return located
}

async function findTarget(
  { context, file, html, locate }: PageReader,
  element: PageElement,
  url: string,
  at: number,
): Promise<Target | undefined> {
  const target = await locate(url)
  if (target?.type === 'asset') {
    // A link to another page is an address, and that page is built on its own.
    if (element.name === 'link' && PAGE_FILE.test(target.path)) return undefined
    watchSource(context, target.path)
  } else if (!target && isLocalUrl(url) && needsFile(element) && !(await isExternal(url))) {
    const cause = `"${url}" is no file of the project or its public folder, so the URL is left as it is.`
    const remedy = 'Correct the path, or add the attribute vite-ignore if the file is served from elsewhere.'
    context.warn(problem({ code: 'HTML_FILE_NOT_FOUND', cause, remedy, file, source: html, at }))
  }
  return target

  async function isExternal(specifier: string): Promise<boolean> {
    return Boolean((await context.resolve(specifier, file).catch(() => null))?.external)
  }
}

const MAX_IMPORT_DEPTH = 100

const isStylesheet = (target?: Target): target is Target => target?.type === 'asset' && /\.css$/i.test(target.path)

/** Stylesheets that no plugin compiles stay files, and the files that they refer to are emitted with them. */
export async function readPlainStylesheets(
  reader: PageReader,
  targets: (Target | undefined)[],
): Promise<Map<string, PlainStylesheet>> {
  const sheets = new Map<string, PlainStylesheet>()

  async function read(file: string, importers: string[]): Promise<void> {
    if (importers.includes(file) || importers.length > MAX_IMPORT_DEPTH) {
      throw problem({
        code: 'HTML_IMPORT_DEPTH',
        file,
        cause: `The stylesheet imports itself, or lies more than ${MAX_IMPORT_DEPTH} imports deep.`,
        remedy: 'Remove one of the @import rules that lead to it.',
      })
    }
    if (sheets.has(file)) return
    // It is written as UTF-8, whatever it was saved as.
    const css = readText(file, findCssCharset).replace(/^@charset "[^"]+";/, '@charset "utf-8";')
    const urls = findCssUrls(css)
    const found = await Promise.all(urls.map(({ url }) => reader.locate(url, file)))
    sheets.set(file, { css, urls, targets: found })
    for (const target of found) if (target?.type === 'asset') watchSource(reader.context, target.path)
    for (const { path } of found.filter(isStylesheet)) await read(path, [...importers, file])
  }

  for (const { path } of targets.filter(isStylesheet)) await read(path, [])
  return sheets
}
