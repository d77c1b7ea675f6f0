// Plugins like rollup-plugin-postcss emit a stylesheet and tell no one which script needs it. This finds such files.
import { posix } from 'node:path'
import type { OutputAsset, OutputChunk, RenderedChunk } from 'rollup'
import { CSS_ID, FOREIGN_REQUEST } from '../../shared/bundler/ids.ts'
import { chunksOf } from '../../shared/chunks/bundle.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import { isOffered } from '../../shared/contracts.ts'
import { findPublicFile } from '../../shared/files/public-files.ts'
import { injectTags } from '../../shared/html/tags.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import { findPageStyles } from './page.ts'
import { findEntryChunk } from './write-chunks.ts'
import { urlInPage, type BuildOutput, type PageWriter } from './write-files.ts'

type Chunk = RenderedChunk | OutputChunk

/** The output's stylesheets that no chunk is known to need, and that no script, page or stylesheet has the URL of. */
export function findOtherStylesheets(built: BuildOutput, chunks: Chunk[] = chunksOf(built.bundle)): OutputAsset[] {
  const { bundle, plugins, output, settings } = built
  const known = new Set(
    chunks.flatMap((chunk) => {
      const { stylesheets, allStylesheets, lazyStylesheets, assets } = chunkNeeds(plugins, output, chunk)
      return [...stylesheets, ...allStylesheets, ...lazyStylesheets, ...assets]
    }),
  )
  const files = Object.values(bundle)
  function isReferredTo({ fileName }: OutputAsset): boolean {
    const names = [posix.basename(fileName), encodePath(posix.basename(fileName))].map(escapeRegExp)
    const url = new RegExp(`[/"'\`(=](?:${names.join('|')})[?#"'\`)>]`)
    return files.some((file) =>
      file.type === 'chunk'
        ? url.test(file.code)
        : file.fileName !== fileName &&
          /\.(?:css|html?)$/i.test(file.fileName) &&
          url.test(Buffer.from(file.source).toString()),
    )
  }
  return files
    .filter((file): file is OutputAsset => file.type === 'asset' && /\.css$/i.test(file.fileName))
    .filter(
      (file) => !known.has(file.fileName) && !findPublicFile(`/${file.fileName}`, settings) && !isReferredTo(file),
    )
}

/** Of those stylesheets, the ones for some entries: all but those that are named after another entry. */
export function stylesheetsFor(entries: Chunk[], chunks: Chunk[], others: OutputAsset[]): OutputAsset[] {
  const isNamedAfter = (file: OutputAsset, { name }: Chunk): boolean =>
    (file.names[0] ?? file.fileName) === `${name}.css`
  return others.filter(
    (file) =>
      entries.some((entry) => isNamedAfter(file, entry)) ||
      !chunks.some((chunk) => chunk.isEntry && isNamedAfter(file, chunk)),
  )
}

/** Whether a page's scripts import a stylesheet that another plugin took. */
function importsOtherStyles({ context, plugins, page }: PageWriter): boolean {
  if (isOffered(plugins, 'bundlesImportedStyles')) return false
  const styles = findPageStyles(plugins)
  const ids = new Set([page.file, ...page.scriptGroups.map(({ entry }) => entry)])
  for (const id of ids) {
    const module = context.getModuleInfo(id)
    if (!module || module.isExternal) continue
    if (CSS_ID.test(id) && !FOREIGN_REQUEST.test(id) && !styles?.compiled(module)) return true
    for (const imported of [...module.importedIds, ...module.dynamicallyImportedIds]) ids.add(imported)
  }
  return false
}

/** Links them in a source page. A page that imports no such CSS gets none: a file that was only copied is not for it. */
export async function linkOtherStylesheets(writer: PageWriter, html: string, others: OutputAsset[]): Promise<string> {
  if (!others.length || !importsOtherStyles(writer)) return html
  const entries = writer.page.scriptGroups.flatMap(({ entry }) => findEntryChunk(writer.bundle, entry) ?? [])
  return injectTags(
    html,
    stylesheetsFor(entries, chunksOf(writer.bundle), others).map(({ fileName }) => ({
      tag: 'link',
      attrs: { rel: 'stylesheet', href: urlInPage(writer, fileName), nonce: writer.options.cspNonce },
      injectTo: 'head',
    })),
  )
}
