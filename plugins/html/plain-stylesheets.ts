import { watchSource } from '../../shared/files/files-read.ts'
import { problem } from '../../shared/utils/errors.ts'
import { findCssCharset, readText } from '../../shared/utils/text.ts'
import { findCssUrls } from './find-urls.ts'
import type { Target } from './locate.ts'
import type { PageReader, PlainStylesheet } from './page.ts'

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
