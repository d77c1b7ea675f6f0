import { dirname } from 'node:path'
import type { InputOption, OutputAsset, OutputOptions, RenderedChunk, RollupOptions } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { chunksOf } from '../../shared/chunks/bundle.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import { problem } from '../../shared/utils/errors.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { isRelativeBase } from '../../shared/utils/urls.ts'
import { BROWSER_FORMATS, systemLoader } from './formats.ts'
import { chooseEntries, renderGeneratedPage, templateFileOf, type GeneratedPage } from './generated-page.ts'
import { minifyPage } from './minify.ts'
import { stylesheetsFor } from './other-stylesheets.ts'
import { preloadLinks } from './write-chunks.ts'
import { urlInPage, type BuildOutput, type OutputPage } from './write-files.ts'
import { completePage } from './write-page.ts'

/** What pages are generated from, apart from the bundle. */
interface Sources {
  inputs: InputOption
  /** As the config states them. The bundler's API does not show them. */
  outputs: RollupOptions['output']
  /** Every chunk that was rendered, also those that have left the bundle. */
  chunks: RenderedChunk[]
  /** The stylesheets that other plugins emitted. */
  others: OutputAsset[]
}

/** Outputs that share a folder would write over each other's page, so it is left to the one that browsers run best. */
function writesPages({ output }: BuildOutput, stated: OutputOptions[]): boolean {
  const folderOf = ({ dir, file }: OutputOptions): string => resolvePath(dir ?? dirname(file ?? '.'))
  const rivals = stated.filter((each) => folderOf(each) === outputFolder(output))
  const [best] = BROWSER_FORMATS.flatMap((format) => rivals.filter((each) => normalizeFormat(each.format) === format))
  if (rivals.length < 2 || !best) return true
  const hasSameNames = best.file
    ? resolvePath(best.file) === resolvePath(output.file ?? '.')
    : typeof best.entryFileNames !== 'string' || best.entryFileNames === output.entryFileNames
  return normalizeFormat(best.format) === output.format && hasSameNames
}

/** The chunks of `input`, in its order. The chunks that plugins emit, such as workers, count as entries too. */
async function findEntries({ context }: BuildOutput, { inputs, chunks }: Sources): Promise<RenderedChunk[]> {
  const entries: RenderedChunk[] = []
  for (const [name, input] of Object.entries(inputs)) {
    const id = (await context.resolve(input, undefined, { isEntry: true }))?.id ?? input
    const facades = chunks.filter((chunk) => chunk.isEntry && pathOf(chunk.facadeModuleId ?? '') === pathOf(id))
    const chunk = facades.find((each) => each.name === name) ?? facades.find((each) => !entries.includes(each))
    if (chunk && !PAGE_FILE.test(id)) entries.push(chunk)
  }
  return entries
}

export async function emitGeneratedPages(built: BuildOutput, pages: GeneratedPage[], sources: Sources): Promise<void> {
  if (!writesPages(built, toArray(sources.outputs))) return
  const entries = await findEntries(built, sources)
  for (const page of pages) {
    const { fileName } = page
    if (built.bundle[fileName]) {
      throw problem({
        code: 'HTML_PAGE_EXISTS',
        cause: `The page "${fileName}" cannot be generated, because the output already has that file.`,
        remedy: 'Set generate.fileName to another name, or remove the page or plugin that the file comes from.',
      })
    }
    if (BROWSER_FORMATS.includes(built.output.format) || page.template) {
      await emitGeneratedPage({ ...built, fileName }, page, chooseEntries(page, entries), sources)
    } else {
      const cause = `"${fileName}" is not generated, because a browser needs a loader for the ${built.output.format} format.`
      const remedy = 'Set output.format to es, iife, umd or system, or give a generate.template that has the loader.'
      built.context.warn(problem({ code: 'HTML_FORMAT', cause, remedy }))
    }
  }
}

async function emitGeneratedPage(
  place: OutputPage,
  page: GeneratedPage,
  entries: RenderedChunk[],
  { others, chunks }: Sources,
): Promise<void> {
  const { context, output, bundle, plugins, settings, options, fileName } = place
  const written = chunksOf(bundle)
  const scripts = entries.flatMap(
    (entry) => written.find((chunk) => chunk.preliminaryFileName === entry.fileName) ?? [],
  )
  const own = entries
    .flatMap((entry) => chunkNeeds(plugins, output, entry).allStylesheets)
    .flatMap((name) => (bundle[name]?.type === 'asset' ? [bundle[name] as OutputAsset] : []))
  const template = templateFileOf(page, settings.root)

  const draft = await renderGeneratedPage(page, {
    root: settings.root,
    format: output.format,
    scripts,
    stylesheets: [...new Set([...own, ...stylesheetsFor(entries, chunks, others)])],
    bundle,
    publicPath: isRelativeBase(settings.base) ? '../'.repeat(fileName.split('/').length - 1) || './' : settings.base,
    urlOf: (name) => urlInPage(place, name),
    headTags: (elements) => [...systemLoader(place, elements), ...preloadLinks(place, scripts)],
  })
  const filename = template ?? resolvePath(settings.root, fileName)
  const about = { path: `/${fileName}`, filename }
  const prepared = await transformIndexHtml(plugins.filter(transformsSource), draft, about, context)
  const html = await completePage(place, prepared, { filename, chunk: scripts[0] })
  context.emitFile({ type: 'asset', fileName, source: options.minify ? await minifyPage(place, html) : html })
}
