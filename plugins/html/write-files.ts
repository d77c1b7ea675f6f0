import { basename } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { hasParameter } from '../../shared/bundler/ids.ts'
import { predictStylesheetName, staticOutputUrl, type OutputReference } from '../../shared/files/output-url.ts'
import { emitProjectFile, prepareFile, type PreparedFile } from '../../shared/files/prepare.ts'
import { isLink, removeElement, replaceRange, setAttribute } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import { mayInline } from './asset-sources.ts'
import { quoteCssUrl } from './find-urls.ts'
import { styleText } from './inline-modules.ts'
import type { Target } from './locate.ts'
import type { FileUse, Page } from './page.ts'
import type { Build } from './read.ts'

/** One output of a build, in `generateBundle`. */
export interface BuildOutput extends Build {
  context: PluginContext
  output: NormalizedOutputOptions
  bundle: OutputBundle
}

/** A page as one file of one output. The same source may be written to several paths. */
export interface OutputPage extends BuildOutput {
  /** The page's name in the output. */
  fileName: string
}

/** What the steps that write a source page share. */
export interface PageWriter extends OutputPage {
  page: Page
  /** Gathers the output files that the page's markup refers to. */
  assets: Set<string>
  /** Gathers the stylesheets that keep their place and always apply, by their side of the scripts' styles. */
  links: Record<'before' | 'after', string[]>
}

export const urlInPage = (writer: OutputPage, fileName: string): string =>
  staticOutputUrl({ fileName, type: 'asset', hostId: writer.fileName, hostType: 'html' }, writer.settings)

/** Emits or inlines the files of an attribute, and writes their URLs into it. */
export async function writeFileUse(writer: PageWriter, use: FileUse): Promise<Edit> {
  const { element, attribute, targets } = use
  if (isLink(element, 'modulepreload') && targets[0]?.type === 'asset') return preloadChunk(writer, element, targets[0])
  const host: Host = { hostId: writer.fileName, hostType: 'html', mayInline: mayInline(element) }
  const text = await writeUrls(writer, attribute?.value ?? element.text, use, host)
  return attribute
    ? setAttribute(element, attribute.name, text)
    : replaceRange(element.content, styleText(element, text))
}

/** The author's preload of a source module becomes one of the chunk that holds it. */
function preloadChunk(writer: PageWriter, link: PageElement, { path }: Target): Edit {
  const chunk = Object.values(writer.bundle).find((file) => file.type === 'chunk' && file.moduleIds.includes(path))
  return chunk ? setAttribute(link, 'href', urlInPage(writer, chunk.fileName)) : removeElement(writer.page.html, link)
}

/** The output file that a URL is written into. */
type Host = Pick<OutputReference, 'hostId' | 'hostType'> & { mayInline: boolean }

async function writeUrls(
  writer: PageWriter,
  text: string,
  { urls, targets, quote }: Pick<FileUse, 'urls' | 'targets' | 'quote'>,
  host: Host,
): Promise<string> {
  const edits: Edit[] = []
  for (const [index, target] of targets.entries()) {
    if (target) edits.push(replaceRange(urls[index], quote(await urlOfTarget(writer, target, host))))
  }
  return spliceEdits(text, edits)
}

async function urlOfTarget(writer: PageWriter, target: Target, host: Host): Promise<string> {
  const { settings } = writer
  const { type, path, query, fragment } = target
  const urlOf = (fileName: string): string =>
    staticOutputUrl({ fileName, type, hostId: host.hostId, hostType: host.hostType }, settings)
  if (type === 'public') return urlOf(path.slice(1)) + query + fragment
  const staysFile = !host.mayInline || fragment !== '' || hasParameter(query, 'no-inline')
  const inline = hasParameter(query, 'inline') || (staysFile ? false : undefined)
  const { fileName, dataUrl } = await writeOnce(writer, path, inline)
  if (fileName === undefined) return dataUrl!
  writer.assets.add(fileName)
  return urlOf(fileName) + withoutImportFlags(query) + fragment
}

type WrittenFile = { fileName?: string; dataUrl?: string }

/** For each output. A bundler takes longer to emit a file each time that it is given the same one again. */
const writtenFiles = memoize((_bundle: OutputBundle) => new Map<string, Promise<WrittenFile>>(), new WeakMap())

async function writeOnce(writer: PageWriter, path: string, inline: boolean | undefined): Promise<WrittenFile> {
  const { bundle, context, settings } = writer
  // Each page has to learn of the files that a stylesheet refers to.
  const sheet = await prepareStylesheet(writer, path)
  async function write(): Promise<WrittenFile> {
    const { content, dataUrl } = sheet ?? (await prepareFile(path, settings, inline))
    return dataUrl ? { dataUrl } : { fileName: context.getFileName(emitProjectFile(context, path, content, settings)) }
  }
  return memoize<string, Promise<WrittenFile>>(write, writtenFiles(bundle))(`${inline} ${path}`)
}

async function prepareStylesheet(writer: PageWriter, file: string): Promise<PreparedFile | undefined> {
  const sheet = writer.page.plainStylesheets.get(file)
  if (!sheet) return undefined
  const original = relativePath(writer.settings.root, file)
  const hostId = predictStylesheetName(writer.output, basename(file), original, () => sheet.css)
  const host: Host = { hostId, hostType: 'css', mayInline: true }
  return { content: Buffer.from(await writeUrls(writer, sheet.css, { ...sheet, quote: quoteCssUrl }, host)) }
}

const withoutImportFlags = (query: string): string =>
  query.replace(/(?<=[?&])(?:no-inline|url)(?:&|$)/g, '').replace(/[?&]$/, '')
