import type { OutputBundle } from 'rollup'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import { relativePath } from '../../shared/paths.ts'
import type { IndexHtmlTransformContext } from '../../shared/types/html.ts'
import { inlineCriticalCss } from './critical-css.ts'
import { finishPage } from './finish.ts'
import type { Page } from './page.ts'
import { findEntryChunk, isEmptyChunk } from './write-chunks.ts'
import type { PageWriter } from './write-files.ts'

/** Passes a written page through the other plugins' hooks, and emits it. */
export async function emitPage(writer: PageWriter, draft: string): Promise<void> {
  const { context, bundle, page, fileName, options } = writer
  const chunk = findEntryChunk(bundle, page.file)
  const about: IndexHtmlTransformContext = { path: `/${fileName}`, filename: page.file, bundle, chunk }
  const hooks = writer.plugins.filter((plugin) => !transformsSource(plugin))
  const html = await transformIndexHtml(hooks, draft, about, context)
  const source = await finishPage(options.criticalCss ? await inlineCriticalCss(writer, html) : html, options)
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
