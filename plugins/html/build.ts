import type { InputOption, NormalizedOutputOptions, PluginContext, RenderedChunk, RollupOptions } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { isLegacyOutput } from '../../shared/bundler/legacy-output.ts'
import { offerOf, inSlot, type NeedsProvider, type Offers } from '../../shared/contracts.ts'
import { watchSource } from '../../shared/files/files-read.ts'
import { trackGlobsInBuild } from '../../shared/files/glob-tracking.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { outputPathOf, PAGE_FILE } from '../../shared/html/pages.ts'
import { readPage } from '../../shared/html/read-page.ts'
import { transformIndexHtml, transformsSource } from '../../shared/html/transform.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isFile, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { canSplitModules, withClassicScripts } from './formats.ts'
import { generatedPages, templateFileOf } from './generated-page.ts'
import { inlineModuleHooks, processStyleAttributes } from './inline-modules.ts'
import { listedPages, pageSearch, withPages } from './input.ts'
import { minifyPage } from './minify.ts'
import type { HtmlPluginOptions } from './options.ts'
import { findOtherStylesheets, linkOtherStylesheets } from './other-stylesheets.ts'
import type { Page } from './page.ts'
import { analysePage, type Build } from './read.ts'
import { findEntryChunk } from './write-chunks.ts'
import type { PageWriter } from './write-files.ts'
import { emitGeneratedPages } from './write-generated.ts'
import { dropEmptyChunks, emitPage, writePage } from './write-page.ts'

/** A page with the URLs of one output, before other plugins' hooks have seen it. */
interface Draft {
  writer: PageWriter
  html: string
  /** The preliminary name of the page's chunk. */
  chunkName?: string
}

const noPages = (): Error =>
  problem({
    code: 'HTML_NO_PAGE',
    cause: 'html() writes no page, because no input is an HTML file.',
    remedy:
      'Make a page the input, or set generate: true to get one for the scripts. generate: false ends this warning.',
  })

/** Four plugins: one loads the inline modules of pages, ahead of other plugins, and three build, emit and finish pages. */
export function htmlBuild(options: HtmlPluginOptions): Plugin[] {
  const isIncluded = createPathFilter(options)
  const modules = new Map<string, string>()
  const pages = new Map<string, Page>()
  const draftsByOutput = new WeakMap<NormalizedOutputOptions, Draft[]>()
  const generated = generatedPages(options)
  const chunksByOutput = new WeakMap<NormalizedOutputOptions, RenderedChunk[]>()
  let inputs: InputOption = []
  let listed = new Map<string, string>()
  let stated: RollupOptions = {}
  let build: Build
  const tracker = trackGlobsInBuild()

  // An HTML file that code imports is a template, for some other plugin.
  const isPage = (context: PluginContext, id: string): boolean =>
    isIncluded(id) && (Boolean(context.getModuleInfo(id)?.isEntry) || [...listed.values()].includes(id))

  function pathsOf(file: string): string[] {
    const paths = [...listed].filter(([, source]) => source === file).map(([path]) => path)
    return paths.length ? paths : [outputPathOf(relativePath(build.settings.root, file))]
  }

  /** Adds the pages that have appeared since the `options` hook listed the inputs. */
  function addNewPages(context: PluginContext, entries: string[]): string[] {
    listed = listedPages(options, stated)
    const known = new Set(entries.map((entry) => resolvePath(entry)))
    const added = [...listed.values()].filter((file) => !known.has(file))
    for (const id of added) context.emitFile({ type: 'chunk', id })
    return added
  }

  const chunkNeeds: NeedsProvider = (output, name) => ({
    assets: draftsByOutput
      .get(output)
      ?.flatMap(({ chunkName, writer }) => (chunkName === name ? [...writer.assets] : [])),
  })

  const pagePlugin: Plugin = {
    name: 'web:html',
    api: {
      chunkNeeds,
      pageLinks: (output, name) =>
        draftsByOutput.get(output)?.find(({ chunkName }) => chunkName === name)?.writer.links,
    } satisfies Offers,
    options(input) {
      listed = listedPages(options, input)
      stated = { output: (input as RollupOptions).output }
      return listed.size ? { ...input, input: withPages(input.input, listed) } : null
    },
    closeWatcher: tracker.hooks.closeWatcher,
    async buildStart({ plugins, input }) {
      const search = this.meta.watchMode && pageSearch(options, stated)
      const added = search && !bundlerOf(this).rerunsOptionsHook ? addNewPages(this, Object.values(input)) : []
      const hasOneEntry = Object.keys(input).length + added.length === 1
      const outputs = [...toArray(stated.output), ...(offerOf(plugins, 'presetOutputs') ?? [])]
      const splitsModules = outputs.every(canSplitModules)
      const hasLegacyOutput = outputs.some(isLegacyOutput)
      build = {
        options,
        plugins,
        hasOneEntry,
        splitsModules,
        hasLegacyOutput,
        modules,
        settings: resolveFileSettings(options, plugins),
      }
      inputs = input
      const templates = generated.flatMap((page) => templateFileOf(page, build.settings.root) ?? [])
      for (const file of templates.filter(isFile)) watchSource(this, file)
      modules.clear()
      pages.clear()
      if (search) await tracker.track(this, 'pages', [search])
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
        const { page, code } = await analysePage(this, build, id, await processStyleAttributes(html, id, build.plugins))
        pages.set(id, page)
        return { code, map: { mappings: '' }, moduleType: 'js', moduleSideEffects: 'no-treeshake' }
      },
    },
    async generateBundle(output, bundle) {
      const drafts: Draft[] = []
      draftsByOutput.set(output, drafts)
      if (!pages.size && options.generate == null && build.settings.consumer === 'client') this.warn(noPages())
      for (const page of [...pages.keys()].sort().map((id) => pages.get(id)!)) {
        for (const fileName of pathsOf(page.file)) {
          const writer = {
            ...build,
            context: this,
            output,
            bundle,
            page,
            fileName,
            assets: new Set<string>(),
            links: { before: [], after: [] },
          }
          const chunkName = findEntryChunk(bundle, page.file)?.preliminaryFileName
          drafts.push({ writer, chunkName, html: await writePage(writer) })
        }
      }
    },
  }

  // A hook of its own, because Rolldown shows a hook only the files that were emitted before it started.
  const emitPlugin: Plugin = {
    name: 'web:html-emit',
    async generateBundle(output, bundle) {
      const drafts = draftsByOutput.get(output)!
      for (const { writer, html } of drafts) await emitPage({ ...writer, context: this, bundle }, html)
      // A page loads its legacy chunk whatever that holds.
      if (!isLegacyOutput(output)) for (const { writer } of drafts) dropEmptyChunks(bundle, writer.page)
    },
  }

  // Late, because other plugins emit their stylesheets in `generateBundle` too, wherever they are listed.
  const finishPlugin: Plugin = {
    name: 'web:html-finish',
    // An entry that is only a stylesheet has left the bundle by then.
    ...(generated.length > 0 && {
      renderStart: (output) => void chunksByOutput.set(output, []),
      renderChunk: (_code, chunk, output) => void chunksByOutput.get(output)!.push(chunk),
    }),
    generateBundle: {
      order: 'post',
      async handler(output, bundle) {
        const built = { ...build, context: this, output, bundle }
        const chunks = chunksByOutput.get(output)
        const others = pages.size || chunks ? findOtherStylesheets(built, chunks) : []
        for (const { writer } of draftsByOutput.get(output)!) {
          const asset = bundle[writer.fileName]
          if (asset?.type !== 'asset') continue
          const html = Buffer.from(asset.source).toString()
          const place = { ...writer, ...built }
          const linked = await withClassicScripts(place, await linkOtherStylesheets(place, html, others))
          const finished = options.minify ? await minifyPage(place, linked) : linked
          if (finished !== html) asset.source = finished
        }
        if (chunks) await emitGeneratedPages(built, generated, { inputs, outputs: stated.output, chunks, others })
      },
    },
  }
  return [
    inSlot('first', { name: 'web:html-inline', ...inlineModuleHooks(modules) }),
    pagePlugin,
    emitPlugin,
    finishPlugin,
  ]
}
