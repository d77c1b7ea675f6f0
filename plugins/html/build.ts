import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import type { NeedsProvider } from '../../shared/chunk-needs.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { createPathFilter } from '../../shared/filter.ts'
import { outputPathOf, PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import { isFile, relativePath } from '../../shared/paths.ts'
import type { IndexHtmlTransformContext } from '../../shared/types/html.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { finishPages } from './finish.ts'
import { inlineModuleHooks } from './inline-modules.ts'
import { listedPages, withPages } from './input.ts'
import type { HtmlPluginOptions } from './options.ts'
import type { Page } from './page.ts'
import { analysePage, type Build } from './read.ts'
import { findEntryChunk, isEmptyChunk } from './write-chunks.ts'
import type { PageWriter } from './write-files.ts'
import { writePage } from './write.ts'

/** Three plugins: one loads pages and their inline modules, one builds pages, and one has the last word on them. */
export function htmlBuild(options: HtmlPluginOptions): Plugin[] {
  const isIncluded = createPathFilter(options)
  const modules = new Map<string, string>()
  const pages = new Map<string, Page>()
  const assetsByChunk = new WeakMap<NormalizedOutputOptions, Map<string, Set<string>>>()
  let listed = new Map<string, string>()
  let build: Build

  // An HTML file that code imports is a template, for some other plugin.
  const isPage = (context: PluginContext, id: string): boolean =>
    isIncluded(id) && Boolean(context.getModuleInfo(id)?.isEntry)

  function pathsOf(file: string): string[] {
    const paths = [...listed].filter(([, source]) => source === file).map(([path]) => path)
    return paths.length ? paths : [outputPathOf(relativePath(build.settings.root, file))]
  }

  const chunkNeeds: NeedsProvider = (output, name) => ({ assets: [...(assetsByChunk.get(output)?.get(name) ?? [])] })

  const pagePlugin: Plugin = {
    name: 'web:html',
    api: { chunkNeeds },
    options(input) {
      listed = listedPages(options, input)
      return listed.size ? { ...input, input: withPages(input.input, listed) } : null
    },
    buildStart({ plugins }) {
      build = { options, plugins, modules, settings: resolveFileSettings(options, plugins) }
      modules.clear()
      pages.clear()
    },
    load: {
      filter: { id: PAGE_FILE },
      handler(id) {
        if (!isPage(this, id) || !isFile(id)) return null
        this.addWatchFile(id)
        return { code: readPage(id), moduleType: 'js' }
      },
    },
    // What a page refers to depends on other plugins' hooks and on which files exist, so it is never cached.
    shouldTransformCachedModule: { order: 'pre', handler: ({ id }) => PAGE_FILE.test(id) || null },
    transform: {
      filter: { id: PAGE_FILE },
      async handler(source, id) {
        if (!isPage(this, id)) return null
        const about = { path: `/${pathsOf(id)[0]}`, filename: id }
        const html = await transformIndexHtml(build.plugins.filter(transformsSource), source, about, this)
        const { page, code } = await analysePage(this, build, id, html)
        pages.set(id, page)
        return { code, map: { mappings: '' }, moduleType: 'js', moduleSideEffects: 'no-treeshake' }
      },
    },
    async generateBundle(output, bundle) {
      const assetsOf = new Map<string, Set<string>>()
      assetsByChunk.set(output, assetsOf)
      const sorted = [...pages.keys()].sort().map((id) => pages.get(id)!)
      for (const page of sorted) {
        const assets = new Set<string>()
        for (const fileName of pathsOf(page.file)) {
          await emitPage({ ...build, context: this, output, bundle, page, fileName, assets })
        }
        const chunk = findEntryChunk(bundle, page.file)
        if (chunk) assetsOf.set(chunk.preliminaryFileName, assets)
      }
      for (const page of sorted) dropEmptyChunks(bundle, page)
    },
  }
  return [{ name: 'web:html-inline', ...inlineModuleHooks(modules) }, pagePlugin, finishPages(options)]
}

async function emitPage(writer: PageWriter): Promise<void> {
  const { context, bundle, page, fileName } = writer
  const chunk = findEntryChunk(bundle, page.file)
  const about: IndexHtmlTransformContext = { path: `/${fileName}`, filename: page.file, bundle, chunk }
  const hooks = writer.plugins.filter((plugin) => !transformsSource(plugin))
  const source = await transformIndexHtml(hooks, await writePage(writer), about, context)
  context.emitFile({ type: 'asset', fileName, originalFileName: relativePath(writer.settings.root, page.file), source })
}

function dropEmptyChunks(bundle: OutputBundle, page: Page): void {
  for (const entry of new Set([page.file, ...page.runs.map((run) => run.entry)])) {
    const chunk = findEntryChunk(bundle, entry)
    const hasScript = page.runs.some((run) => run.entry === entry)
    if (chunk?.facadeModuleId !== entry || (hasScript && !isEmptyChunk(chunk))) continue
    delete bundle[chunk.fileName]
    delete bundle[chunk.sourcemapFileName ?? `${chunk.fileName}.map`]
  }
}
