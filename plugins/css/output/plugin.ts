import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { chunkGraph } from '../../../shared/chunk-graph.ts'
import { forgetChunkMetadata, type NeedsProvider } from '../../../shared/chunk-needs.ts'
import { applyEdits } from '../../../shared/edits.ts'
import { findFeature } from '../../../shared/feature.ts'
import { resolveFileSettings, type FileSettings } from '../../../shared/files/settings.ts'
import type { PageStyles } from '../../../shared/html/page-styles.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { styleMetaOf } from '../meta.ts'
import type { CssPluginOptions } from '../options.ts'
import { hasStyleTarget } from '../style-target.ts'
import { removeEmptyChunks } from './empty-chunks.ts'
import { nameOfSource } from './names.ts'
import { makePlan, type Plan } from './plan.ts'
import { chunkEdits } from './render.ts'
import type { Source } from './sheets.ts'
import { writeMaps } from './source-map.ts'
import { emitStylesheet, renderInPage, type Writer } from './writer.ts'

interface OutputState extends Pick<Writer, 'assets' | 'stylesheets'> {
  planning?: Promise<Plan>
  plan?: Plan
  bundle?: OutputBundle
}

/** Writes the stylesheets that compiling left in module `meta`. */
export function cssOutput(options: CssPluginOptions): Plugin {
  const states = new WeakMap<NormalizedOutputOptions, OutputState>()
  let plugins: readonly Plugin[] = []
  let settings: FileSettings

  function writerFor(context: PluginContext, output: NormalizedOutputOptions): Writer {
    const { assets, stylesheets } = states.get(output)!
    return { context, output, settings, options, assets, stylesheets }
  }

  const chunkNeeds: NeedsProvider = (output, name) => states.get(output)?.plan?.needsOf(name) ?? {}

  const sourcesOf = (context: PluginContext, id: string): Source[] => {
    const style = styleMetaOf(context.getModuleInfo(id))
    return style ? [{ id, style }] : []
  }
  const pageStyles: PageStyles = {
    importsLeaveDocument: hasStyleTarget(options),
    text: (context, output, id, page) => renderInPage(writerFor(context, output), sourcesOf(context, id), page),
    async file(context, output, id) {
      const writer = writerFor(context, output)
      const fileName = await emitStylesheet(writer, sourcesOf(context, id), nameOfSource(id, settings.root))
      writeMaps(writer, states.get(output)!.bundle!)
      return fileName!
    },
  }

  return {
    name: 'web:css-output',
    api: { chunkNeeds, pageStyles },
    buildStart(input) {
      plugins = input.plugins
      settings = resolveFileSettings(options, plugins)
    },
    renderStart(output) {
      forgetChunkMetadata(output)
      states.set(output, { assets: new Map(), stylesheets: new Map() })
    },
    // Early, so that every other plugin can ask what a chunk needs, and the code is still as the bundler wrote it.
    renderChunk: {
      order: 'pre',
      async handler(code, chunk, output, meta) {
        const state = states.get(output)!
        const graph = chunkGraph(meta.chunks)
        const writer = writerFor(this, output)
        state.planning ??= makePlan(writer, graph, options, Boolean(findFeature(plugins, 'manifest')))
        const plan = (state.plan = await state.planning)
        const edits = await chunkEdits({ code, chunk, output, graph, plugins, settings }, plan, writer)
        return applyEdits(code, edits, Boolean(output.sourcemap))
      },
    },
    generateBundle: {
      order: 'pre',
      handler(output, bundle) {
        const state = Object.assign(states.get(output)!, { bundle })
        removeEmptyChunks(bundle, state.plan?.empty ?? new Set())
        if (settings.emitAssets) return writeMaps(writerFor(this, output), bundle)
        // They were emitted only to learn their URLs.
        for (const fileName of [...state.assets.values(), ...state.stylesheets.keys()]) delete bundle[fileName]
      },
    },
  }
}
