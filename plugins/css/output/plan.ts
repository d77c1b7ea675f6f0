import { bundlerOf } from '../../../shared/bundler/bundler.ts'
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import type { Needs } from '../../../shared/contracts.ts'
import { urlExpression } from '../../../shared/files/url-expression.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { postOrder } from '../../../shared/utils/post-order.ts'
import type { Delivery, Destination, Destinations } from './destination.ts'
import { findEmptyChunks } from './empty-chunks.ts'
import { exportKeyOf } from './exported.ts'
import { nameOfOnlyRun, nameOfRun, nameOfSource } from './names.ts'
import { createCascade, type Cascade } from './order.ts'
import { layOutRuns, MAX_EXTRA_FILES, type Layout, type Run } from './runs.ts'
import { findSheets, readModuleGraph, type ModuleGraph } from './sheets.ts'
import { emitAssets, emitStylesheet, renderAsCode, type Writer } from './writer.ts'

/** What becomes of the stylesheets of one output. All its files are emitted by the time that it exists. */
export interface Plan extends Pick<Cascade, 'ranksIn'> {
  deliveries: ReadonlySet<Delivery>
  /** The chunks that are not written. */
  empty: ReadonlySet<string>
  /** The runs that a chunk brings itself, and those with the runs of its imports, both in cascade order. */
  runsOf(chunk: string, delivery?: Delivery): { own: Run[]; all: Run[] }
  /** The output names of runs. An injected or empty run has none. */
  fileNames: ReadonlyMap<Run, string>
  /** By chunk, then by key, the expressions of exported stylesheets. */
  exported: ReadonlyMap<string, ReadonlyMap<string, string>>
  needsOf(chunk: string): Needs
}

const destinationOf = ([first]: Run): Destination => first.destination

export async function makePlan(
  writer: Writer,
  graph: ChunkGraph,
  destinations: Destinations,
  areNamesWanted: boolean,
): Promise<Plan> {
  const { context, output, settings } = writer
  const modules = readModuleGraph(context)
  const sheets = findSheets(graph, modules, destinations, bundlerOf(context).inlinesConstants)
  const cascade = createCascade(graph, modules, sheets)
  const layout = layOutRuns(graph, cascade, destinations.all)
  const empty = findEmptyChunks(graph, sheets, output.format)

  const fileNames = new Map<Run, string>()
  const assetsOfRun = new Map<Run, string[]>()
  if (settings.emitAssets) warnOfApproximation(writer, graph, layout)
  // A server's manifest names the stylesheets that the client's build writes.
  const isOnlyNamed = areNamesWanted && settings.consumer === 'server'
  for (const run of layout.runs) {
    const own = { ...writer, ...destinationOf(run) }
    if (!settings.emitAssets && own.delivery !== 'inject' && !(isOnlyNamed && own.delivery === 'extract')) continue
    assetsOfRun.set(run, await emitAssets(own, run))
    if (own.delivery === 'inject') continue
    const name = own.isSplit ? nameOfRun(run, graph, settings.root) : nameOfOnlyRun(own, graph)
    const fileName = await emitStylesheet(own, run, name)
    if (fileName) fileNames.set(run, fileName)
  }
  const { exported, assetsOfChunk } = await renderExported(writer, graph, modules, destinations)

  function runsOf(name: string, delivery?: Delivery): { own: Run[]; all: Run[] } {
    // The one stylesheet is the entries' to load, unless each chunk imports what it needs.
    const isForEntries = (run: Run): boolean => !destinationOf(run).isSplit && destinationOf(run).delivery === 'extract'
    const standsFor = new Set(
      postOrder([name], (other) => graph.chunks.get(other)!.imports.filter((n) => empty.has(n))),
    )
    const all = layout
      .runsOf(name)
      .filter((run) => !delivery || destinationOf(run).delivery === delivery)
      .filter((run) => graph.chunks.get(name)!.isEntry || !isForEntries(run))
    const isOwn = (run: Run): boolean => run.some(({ chunks }) => chunks.some((host) => standsFor.has(host)))
    return { own: all.filter((run) => isForEntries(run) || isOwn(run)), all }
  }

  const needs = new Map<string, Needs>()
  function needsOf(name: string): Needs {
    if (needs.has(name)) return needs.get(name)!
    const { own, all } = runsOf(name)
    const linked = (runs: Run[]): string[] =>
      runs.flatMap((run) => (destinationOf(run).delivery === 'extract' && fileNames.get(run)) || [])
    const assets = [...own.flatMap((run) => assetsOfRun.get(run) ?? []), ...(assetsOfChunk.get(name) ?? [])]
    const lazy = graph.chunks.get(name)!.dynamicImports.filter((other) => graph.chunks.has(other))
    const lazyStylesheets = linked(lazy.flatMap(layout.runsOf).filter((run) => destinationOf(run).isSplit))
    needs.set(name, {
      stylesheets: linked(own),
      allStylesheets: linked(all),
      lazyStylesheets,
      assets,
      isDropped: empty.has(name),
    })
    return needs.get(name)!
  }
  const deliveries = new Set(destinations.all.map(({ delivery }) => delivery))
  return { deliveries, ranksIn: cascade.ranksIn, empty, runsOf, fileNames, exported, needsOf }
}

async function renderExported(
  main: Writer,
  graph: ChunkGraph,
  modules: ModuleGraph,
  destinations: Destinations,
): Promise<{ exported: Plan['exported']; assetsOfChunk: Map<string, string[]> }> {
  const exported = new Map<string, Map<string, string>>()
  const assetsOfChunk = new Map<string, string[]>()
  for (const [hostId, chunk] of graph.chunks) {
    const expressions = new Map<string, string>()
    const assets: string[] = []
    for (const id of chunk.moduleIds) {
      const style = modules.styleOf(id)
      if (!style || style.use === 'apply' || !chunk.modules[id].renderedLength) continue
      const writer = { ...main, ...destinations.of(id) }
      const { output, settings } = writer
      const sources = [{ id, style }]
      assets.push(...(await emitAssets(writer, sources)))
      if (style.use === 'url') {
        const fileName = (await emitStylesheet(writer, sources, nameOfSource(id, settings.root)))!
        assets.push(fileName)
        expressions.set(exportKeyOf(style), urlExpression({ fileName, type: 'asset', hostId }, output.format, settings))
      } else expressions.set(exportKeyOf(style), await renderAsCode(writer, sources, hostId))
    }
    if (expressions.size) exported.set(hostId, expressions)
    assetsOfChunk.set(hostId, assets)
  }
  return { exported, assetsOfChunk }
}

function warnOfApproximation({ context }: Writer, graph: ChunkGraph, { approximated }: Layout): void {
  if (!approximated.length) return
  const names = approximated.map((name) => `"${graph.chunks.get(name)!.name}"`).join(', ')
  context.warn(
    problem({
      code: 'CSS_ORDER',
      cause: `Keeping the import order of the CSS of ${names} would take over ${MAX_EXTRA_FILES} more files, so the CSS of shared chunks comes first.`,
      remedy:
        'If that changes a style, import shared stylesheets first and in one order, or turn CSS code splitting off.',
    }),
  )
}
