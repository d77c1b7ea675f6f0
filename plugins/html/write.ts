import { removeAttribute, replaceRange, setAttribute } from '../../shared/html/elements.ts'
import { findPageStyles } from '../../shared/html/page-styles.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { styleText } from './inline-modules.ts'
import { writeChunks } from './write-chunks.ts'
import { urlInPage, writeFileUse, type PageWriter } from './write-files.ts'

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
    edits.push(setAttribute(element, 'href', urlInPage(writer, fileName)))
    edits.push(...removeAttribute(page.html, element, 'integrity'))
  }
  for (const { element, id } of page.styles.inline) {
    const css = await provider.text(context, output, id, writer.fileName)
    edits.push(replaceRange(element.content, styleText(element, css)))
  }
  return edits
}
