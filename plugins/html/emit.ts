import type { OutputBundle } from 'rollup'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import type { IndexHtmlTransformContext } from '../../shared/types/html.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import { inlineCriticalCss } from './critical-css.ts'
import { finishPage } from './finish.ts'
import type { Page } from './page.ts'
import { findEntryChunk, isEmptyChunk } from './write-chunks.ts'
import type { PagePlace, PageWriter } from './write-files.ts'

/** Passes a written page through the other plugins' hooks, and makes the last changes to it. */
export async function completePage(
  place: PagePlace,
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

/** Removes the chunks that stand for a page and hold no script. */
export function dropEmptyChunks(bundle: OutputBundle, page: Page): void {
  for (const entry of new Set([page.file, ...page.runs.map((run) => run.entry)])) {
    const chunk = findEntryChunk(bundle, entry)
    const hasScript = page.runs.some((run) => run.entry === entry)
    if (chunk?.facadeModuleId !== entry || (hasScript && !isEmptyChunk(chunk))) continue
    delete bundle[chunk.fileName]
    delete bundle[chunk.sourcemapFileName ?? `${chunk.fileName}.map`]
  }
}
