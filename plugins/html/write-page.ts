import type { OutputBundle } from 'rollup'
import { removeAttribute, replaceRange, setAttribute } from '../../shared/html/elements.ts'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import type { IndexHtmlTransformContext } from '../../shared/types/html.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import { inlineCriticalCss } from './critical-css.ts'
import { finishPage } from './finish.ts'
import { styleText } from './inline-modules.ts'
import { findPageStyles, type Page } from './page.ts'
import { alwaysApplies } from './styles.ts'
import { findEntryChunk, isEmptyChunk, writeChunks } from './write-chunks.ts'
import { urlInPage, writeFileUse, type OutputPage, type PageWriter } from './write-files.ts'

/** The page's text with the URLs of one output in it. All that is not a URL or a style stays as it was written. */
export async function writePage(writer: PageWriter): Promise<string> {
  const { html, parsed, files } = writer.page
  const edits = parsed.elements.flatMap((element) => removeAttribute(html, element, 'vite-ignore'))
  // One after the other, so that files with equal names are numbered the same way in every build.
  for (const use of files) edits.push(await writeFileUse(writer, use))
  return spliceEdits(html, [...edits, ...(await writeStyles(writer)), ...writeChunks(writer)])
}

async function writeStyles(writer: PageWriter): Promise<Edit[]> {
  const { context, output, page } = writer
  const provider = findPageStyles(writer.plugins)
  if (!provider) return []
  const edits: Edit[] = []
  for (const { element, id } of page.styles.linked) {
    const fileName = await provider.file(context, output, id)
    writer.assets.add(fileName)
    if (alwaysApplies(element)) writer.links[element.inHead ? 'before' : 'after'].push(fileName)
    edits.push(setAttribute(element, 'href', urlInPage(writer, fileName)))
    edits.push(...removeAttribute(page.html, element, 'integrity'))
  }
  for (const { element, id } of page.styles.inline) {
    const css = await provider.text(context, output, id, writer.fileName)
    edits.push(replaceRange(element.content, styleText(element, css)))
  }
  return edits
}

/** Passes a written page through the other plugins' hooks, and makes the last changes to it. */
export async function completePage(
  place: OutputPage,
  draft: string,
  origin: Pick<IndexHtmlTransformContext, 'filename' | 'chunk'>,
): Promise<string> {
  const { context, bundle, fileName, options } = place
  const hooks = place.plugins.filter((plugin) => !transformsSource(plugin))
  const html = await transformIndexHtml(hooks, draft, { path: `/${fileName}`, bundle, ...origin }, context)
  return finishPage(options.criticalCss ? await inlineCriticalCss(place, html) : html, options)
}

export async function emitPage(writer: PageWriter, draft: string): Promise<void> {
  const { context, bundle, page, fileName } = writer
  const source = await completePage(writer, draft, { filename: page.file, chunk: findEntryChunk(bundle, page.file) })
  context.emitFile({ type: 'asset', fileName, originalFileName: relativePath(writer.settings.root, page.file), source })
}

/** Removes a page's entry chunks that hold no script. */
export function dropEmptyChunks(bundle: OutputBundle, page: Page): void {
  for (const entry of new Set([page.file, ...page.scriptGroups.map((group) => group.entry)])) {
    const chunk = findEntryChunk(bundle, entry)
    const hasScript = page.scriptGroups.some((group) => group.entry === entry)
    if (chunk?.facadeModuleId !== entry || (hasScript && !isEmptyChunk(chunk))) continue
    delete bundle[chunk.fileName]
    delete bundle[chunk.sourcemapFileName ?? `${chunk.fileName}.map`]
  }
}
