import type { OutputAsset, OutputBundle, OutputChunk } from 'rollup'
import { replaceRange, serializeAttribute, setAttribute } from '../../shared/html/elements.ts'
import { checkOutputPath } from '../../shared/html/pages.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import { readPage } from '../../shared/html/read-page.ts'
import { injectTags } from '../../shared/html/tags.ts'
import type { HtmlTagDescriptor } from '../../shared/types/html.ts'
import { assertOptions, didYouMean } from '../../shared/utils/check-options.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { escapeHtml } from '../../shared/utils/escape.ts'
import { isPlainObject, toArray } from '../../shared/utils/objects.ts'
import { findPackage } from '../../shared/utils/packages.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'
import { scriptTypeOf } from './formats.ts'
import {
  GENERATED_PAGE_RULES,
  type GeneratedPageOptions,
  type HtmlAttributes,
  type HtmlPluginOptions,
} from './options.ts'

export type GeneratedPage = GeneratedPageOptions & { fileName: string }

/** What a generated page loads, from a build or from the dev server. */
export interface PageContent {
  root: string
  format: string
  scripts: OutputChunk[]
  stylesheets: OutputAsset[]
  bundle: OutputBundle
  publicPath: string
  urlOf(fileName: string): string
  /** What else belongs in the head, given the template's elements. */
  headTags?(elements: PageElement[]): HtmlTagDescriptor[]
}

const invalid = (cause: string, remedy: string): Error => problem({ code: 'INVALID_OPTION', cause, remedy })

/** Values are escaped when they are written, which names cannot be. */
function checkAttributes(attributes: unknown): void {
  if (!isPlainObject(attributes)) {
    const cause = `The attributes ${JSON.stringify(attributes)} of a generated page are no object.`
    throw invalid(cause, `Write them like { name: 'description', content: 'An app' }.`)
  }
  const name = Object.keys(attributes).find((key) => !/^[^\s"'<>/=]+$/.test(key))
  if (name === undefined) return
  throw invalid(`"${name}" cannot be the name of an attribute.`, 'Take spaces, quotes and any of <>/= out of it.')
}

/** The pages that the `generate` option asks for, checked. */
export function generatedPages({ generate }: HtmlPluginOptions): GeneratedPage[] {
  const fileNames = new Set<string>()
  return toArray<GeneratedPageOptions>(generate === true ? {} : generate || []).map((page) => {
    assertOptions('A page of "generate"', page, GENERATED_PAGE_RULES)
    for (const each of [...(page.meta ?? []), ...Object.values(page.attributes ?? {})]) checkAttributes(each ?? {})
    const fileName = checkOutputPath(page.fileName ?? 'index.html')
    if (fileNames.has(fileName)) throw invalid(`Two generated pages are named "${fileName}".`, 'Give each a fileName.')
    fileNames.add(fileName)
    return { ...page, fileName }
  })
}

/** The entries that a page loads, in its order. */
export function chooseEntries<Entry extends { name: string }>(page: GeneratedPage, all: Entry[]): Entry[] {
  const names = all.map(({ name }) => name)
  return (
    page.entries?.map((name) => {
      if (names.includes(name)) return all[names.indexOf(name)]
      throw problem({
        code: 'HTML_UNKNOWN_ENTRY',
        cause: `The page "${page.fileName}" is to load the entry "${name}", which the build does not have.`,
        remedy: didYouMean(String(name), names) || `Its entries are: ${names.join(', ')}.`,
      })
    }) ?? all
  )
}

export const templateFileOf = ({ template }: GeneratedPage, root: string): string | undefined =>
  typeof template === 'string' ? resolvePath(root, template) : undefined

const writtenAttributes = (attributes?: HtmlAttributes | null): [name: string, value: string | true][] =>
  Object.entries(attributes ?? {}).flatMap(([name, value]): [string, string | true][] =>
    value === false || value == null ? [] : [[name, value === true || String(value)]],
  )

/** Attributes as they are written in a tag, escaped, each with a space ahead of it. It is for template functions. */
export function makeHtmlAttributes(attributes?: HtmlAttributes | null): string {
  checkAttributes(attributes ?? {})
  return writtenAttributes(attributes)
    .map(([name, value]) => ` ${serializeAttribute(name, value)}`)
    .join('')
}

const declaresCharset = (meta: HtmlAttributes): boolean =>
  'charset' in meta || /^content-type$/i.test(String(meta['http-equiv']))

const defaultTitle = (root: string): string => findPackage(root)?.manifest.name ?? 'App'

export async function renderGeneratedPage(page: GeneratedPage, content: PageContent): Promise<string> {
  if (typeof page.template === 'function') return callTemplate(page, page.template, content)
  return fillTemplate(readTemplate(page, content.root), page, content)
}

async function callTemplate(
  { title, meta = [], attributes, fileName }: GeneratedPage,
  template: Exclude<GeneratedPage['template'], string | undefined>,
  { root, format, scripts, stylesheets, bundle, publicPath }: PageContent,
): Promise<string> {
  const byExtension: Record<string, OutputAsset[]> = Object.create(null)
  for (const file of Object.values(bundle)) {
    if (file.type === 'asset') (byExtension[file.fileName.split('.').at(-1)!] ??= []).push(file)
  }
  const type = scriptTypeOf(format)
  const html = await template({
    title: title ?? defaultTitle(root),
    meta: meta.some(declaresCharset) ? meta : [{ charset: 'utf-8' }, ...meta],
    attributes: {
      html: { lang: 'en', ...attributes?.html },
      link: { ...attributes?.link },
      script: { ...(type && { type }), ...attributes?.script },
    },
    publicPath,
    files: { ...byExtension, js: scripts, css: stylesheets },
    bundle,
  })
  if (typeof html === 'string') return html
  throw problem({
    code: 'HTML_TEMPLATE',
    cause: `The template function of "${fileName}" returned ${html === null ? html : typeof html}.`,
    remedy: 'Return the whole page as a string.',
  })
}

function readTemplate(page: GeneratedPage, root: string): string {
  const file = templateFileOf(page, root)
  if (!file) {
    const charset = page.meta?.some(declaresCharset) ? '' : '\n    <meta charset="utf-8">'
    const head = `<head>${charset}\n    <title>${escapeHtml(defaultTitle(root))}</title>\n  </head>`
    return `<!doctype html>\n<html lang="en">\n  ${head}\n  <body>\n  </body>\n</html>\n`
  }
  if (isFile(file)) return readPage(file)
  throw problem({
    code: 'HTML_TEMPLATE',
    cause: `The template ${JSON.stringify(page.template!.toString().slice(0, 80))} of "${page.fileName}" is no file.`,
    remedy: 'Give the path of an HTML file, relative to the root, or a function that returns the page.',
  })
}

async function fillTemplate(template: string, page: GeneratedPage, content: PageContent): Promise<string> {
  const { title, meta = [], attributes, addScriptsToHead } = page
  const { elements } = await parsePage(template)
  const find = (name: string): PageElement | undefined =>
    elements.find((element) => element.name === name && !element.isForeign && !element.isInert)
  const [root, titleElement] = [find('html'), find('title')]
  const edits: Edit[] = root ? writtenAttributes(attributes?.html).map((each) => setAttribute(root, ...each)) : []
  if (title !== undefined && titleElement) edits.push(replaceRange(titleElement.content, escapeHtml(title)))

  const tag = (name: string, given: HtmlAttributes, injectTo: HtmlTagDescriptor['injectTo']): HtmlTagDescriptor => ({
    tag: name,
    attrs: Object.fromEntries(writtenAttributes(given)),
    injectTo,
  })
  const type = scriptTypeOf(content.format)
  const urlOf = ({ fileName }: OutputChunk | OutputAsset): string => content.urlOf(fileName)
  return injectTags(spliceEdits(template, edits), [
    // A browser looks for the charset only at the start of a page.
    ...meta.map((each) => tag('meta', each, declaresCharset(each) ? 'head-prepend' : 'head')),
    ...(title === undefined || titleElement ? [] : [{ ...tag('title', {}, 'head'), children: escapeHtml(title) }]),
    ...(content.headTags?.(elements) ?? []).map((each): HtmlTagDescriptor => ({ ...each, injectTo: 'head' })),
    ...content.stylesheets.map((file) =>
      tag('link', { rel: 'stylesheet', ...attributes?.link, href: urlOf(file) }, 'head'),
    ),
    ...content.scripts.map((file) =>
      tag('script', { type, ...attributes?.script, src: urlOf(file) }, addScriptsToHead ? 'head' : 'body'),
    ),
  ])
}
