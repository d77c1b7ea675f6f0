import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { spliceEdits, type Edit } from '../../shared/edits.ts'
import { staticOutputUrl } from '../../shared/files/output-url.ts'
import { emitProjectFile, prepareFile } from '../../shared/files/prepare.ts'
import { isLink, removeElement, replaceRange, setAttribute } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { hasParameter } from '../../shared/ids.ts'
import { mayInline } from './asset-sources.ts'
import { styleText } from './inline-modules.ts'
import type { Target } from './locate.ts'
import type { FileUse, Page } from './page.ts'
import type { Build } from './read.ts'

/** What the steps that write a page to one path of one output share. */
export interface PageWriter extends Build {
  context: PluginContext
  output: NormalizedOutputOptions
  bundle: OutputBundle
  page: Page
  /** The page's name in the output. */
  fileName: string
  /** Gathers the output files that the page's markup refers to. */
  assets: Set<string>
}

export const urlInPage = (writer: PageWriter, fileName: string, type: Target['type'] = 'asset'): string =>
  staticOutputUrl({ fileName, type, hostId: writer.fileName, hostType: 'html' }, writer.settings)

/** Emits or inlines the files of an attribute, and writes their URLs into it. */
export async function writeFileUse(writer: PageWriter, use: FileUse): Promise<Edit> {
  const { element, attribute, urls, targets, quote } = use
  if (isLink(element, 'modulepreload') && targets[0]?.type === 'asset') return preloadChunk(writer, element, targets[0])
  const edits: Edit[] = []
  for (const [index, target] of targets.entries()) {
    if (target) edits.push(replaceRange(urls[index], quote(await urlOfTarget(writer, element, target))))
  }
  if (attribute) return setAttribute(element, attribute.name, spliceEdits(attribute.value, edits))
  return replaceRange(element.content, styleText(element, spliceEdits(element.text, edits)))
}

/** The author's preload of a source module becomes one of the chunk that holds it. */
function preloadChunk(writer: PageWriter, link: PageElement, { path }: Target): Edit {
  const chunk = Object.values(writer.bundle).find((file) => file.type === 'chunk' && file.moduleIds.includes(path))
  return chunk ? setAttribute(link, 'href', urlInPage(writer, chunk.fileName)) : removeElement(writer.page.html, link)
}

async function urlOfTarget(writer: PageWriter, element: PageElement, target: Target): Promise<string> {
  const { context, settings } = writer
  const { type, path, query, fragment } = target
  if (type === 'public') return urlInPage(writer, path.slice(1), type) + query + fragment
  const staysFile = !mayInline(element) || fragment !== '' || hasParameter(query, 'no-inline')
  const inline = hasParameter(query, 'inline') || (staysFile ? false : undefined)
  const { content, dataUrl } = await prepareFile(path, settings, inline)
  if (dataUrl) return dataUrl
  const fileName = context.getFileName(emitProjectFile(context, path, content, settings))
  writer.assets.add(fileName)
  return urlInPage(writer, fileName) + withoutImportFlags(query) + fragment
}

const withoutImportFlags = (query: string): string =>
  query.replace(/(?<=[?&])(?:no-inline|url)(?:&|$)/g, '').replace(/[?&]$/, '')
