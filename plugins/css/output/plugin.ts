import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { findStaticImports } from '../../../shared/chunks/code.ts'
import { chunkGraph } from '../../../shared/chunks/graph.ts'
import { lazyImportEdits, type Rendering } from '../../../shared/chunks/lazy-imports.ts'
import {
  isOffered,
  offerOf,
  styleMetaOf,
  type NeedsProvider,
  type Offers,
  type PageStyles,
} from '../../../shared/contracts.ts'
import { declareSystemModule } from '../../../shared/files/url-expression.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { applyEdits, type Edit } from '../../../shared/utils/edits.ts'
import type { Instance } from '../instance.ts'
import { hasStyleTarget } from '../style-target.ts'
import { importEdits, injectEdits } from './deliver.ts'
import { findDestinations, type Destinations } from './destination.ts'
import { emptyImportEdits, removeEmptyChunks } from './empty-chunks.ts'
import { exportedEdits } from './exported.ts'
import { nameOfSource } from './names.ts'
import { makePlan, type Plan } from './plan.ts'
import type { StyleModule } from './sheets.ts'
import { emitStylesheet, renderInPage, writeMaps, type Writer } from './writer.ts'

interface OutputState extends Pick<Writer, 'assets' | 'stylesheets'> {
  plugins: readonly Plugin[]
  destinations: Destinations
  planning?: Promise<Plan>
  plan?: Plan
  bundle?: OutputBundle
}

/** What rollup-plugin-dts writes. Styles belong to the build of the scripts. */
const DECLARATION_FILE = /\.d\.[cm]?ts$/

/** Writes the stylesheets that compiling left in module `meta`. */
export function cssOutput(instance: Instance): Plugin {
  const states = new WeakMap<NormalizedOutputOptions, OutputState>()

  /** `id` is the stylesheet to write. */
  function writerFor(context: PluginContext, output: NormalizedOutputOptions, id?: string): Writer {
    const { assets, stylesheets, destinations, plugins } = states.get(output)!
    const cache = offerOf(plugins, 'hookCache')
    return { context, output, cache, assets, stylesheets, ...(id ? destinations.of(id) : destinations.all[0]) }
  }

  const chunkNeeds: NeedsProvider = (output, name) => states.get(output)?.plan?.needsOf(name) ?? {}

  const sourcesOf = (context: PluginContext, id: string): StyleModule[] => {
    const style = styleMetaOf(context.getModuleInfo(id))
    return style ? [{ id, style }] : []
  }
  const pageStyles: PageStyles = {
    importsDifferFromLinks: hasStyleTarget(instance.options) || instance.hasPatterns,
    compiled: (module) => Boolean(styleMetaOf(module)),
    text: (context, output, id, page) => renderInPage(writerFor(context, output, id), sourcesOf(context, id), page),
    async file(context, output, id) {
      const writer = writerFor(context, output, id)
      const fileName = await emitStylesheet(writer, sourcesOf(context, id), nameOfSource(id, writer.settings.root))
      writeMaps(writer, states.get(output)!.bundle!)
      return fileName!
    },
  }

  return {
    name: 'web:css-output',
    api: { chunkNeeds, pageStyles } satisfies Offers,
    renderStart(output, { plugins }) {
      const destinations = findDestinations(instance, output, plugins)
      if (destinations) states.set(output, { plugins, destinations, assets: new Map(), stylesheets: new Map() })
    },
    // Early, so that every other plugin can ask what a chunk needs, and the code is still as the bundler wrote it.
    renderChunk: {
      order: 'pre',
      async handler(code, chunk, output, meta) {
        const state = states.get(output)
        if (!state || DECLARATION_FILE.test(chunk.fileName)) return null
        const { plugins, destinations } = state
        const graph = chunkGraph(meta.chunks)
        const writer = writerFor(this, output)
        state.planning ??= makePlan(writer, graph, destinations, plugins)
        const plan = (state.plan = await state.planning)
        const edits = await chunkEdits({ code, chunk, output, graph, plugins, settings: writer.settings }, plan, writer)
        return applyEdits(code, edits, Boolean(output.sourcemap))
      },
    },
    generateBundle: {
      order: 'pre',
      handler(output, bundle) {
        const state = states.get(output)
        if (!state) return
        state.bundle = bundle
        removeEmptyChunks(bundle, state.plan?.empty ?? new Set(), output.format)
        const writer = writerFor(this, output)
        if (writer.settings.emitAssets) return writeMaps(writer, bundle)
        // They were emitted only to learn their URLs.
        for (const fileName of [...state.assets.values(), ...state.stylesheets.keys()]) delete bundle[fileName]
      },
    },
  }
}

/** All that a plan changes in one chunk. */
async function chunkEdits(rendering: Rendering, plan: Plan, writer: Writer): Promise<Edit[]> {
  const { code, chunk, output, plugins } = rendering
  if (plan.empty.has(chunk.fileName)) return []
  const emptyImports = chunk.imports.filter((name) => plan.empty.has(name))
  const [isImported, isInjected] = [plan.deliveries.has('import'), plan.deliveries.has('inject')]
  const needsSites = emptyImports.length > 0 || isImported || isInjected
  const sites = needsSites ? await findStaticImports(code, output.format) : []
  const exported = plan.exported.get(chunk.fileName)
  return [
    ...(isImported ? importEdits(rendering, plan, sites) : []),
    ...(isInjected ? await injectEdits(rendering, plan, sites, writer) : []),
    ...(exported || isInjected ? declareSystemModule(code, output.format) : []),
    ...emptyImportEdits(chunk.fileName, sites, emptyImports),
    ...(exported ? exportedEdits(code, exported) : []),
    ...(isOffered(plugins, 'preloadsLazyImports') ? [] : await lazyImportEdits(rendering)),
  ]
}
