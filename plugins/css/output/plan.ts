import type { InternalModuleFormat } from 'rollup'
import { isRolldown } from '../../../shared/bundler.ts'
import type { ChunkGraph } from '../../../shared/chunk-graph.ts'
import type { Needs } from '../../../shared/chunk-needs.ts'
import { problem } from '../../../shared/errors.ts'
import { urlExpression } from '../../../shared/files/url-expression.ts'
import { postOrder } from '../../../shared/post-order.ts'
import { findEmptyChunks } from './empty-chunks.ts'
import { exportKeyOf } from './exported.ts'
import { nameOfOnlyRun, nameOfRun, nameOfSource } from './names.ts'
import type { CssOutputOptions } from './options.ts'
import { createCascade } from './order.ts'
import { joinIntoOneRun, MAX_EXTRA_FILES, splitIntoRuns, type Layout, type Run } from './runs.ts'
import { findSheets, readModuleGraph, type ModuleGraph } from './sheets.ts'
import { emitAssets, emitStylesheet, renderAsCode, type Writer } from './writer.ts'

type Delivery = NonNullable<CssOutputOptions['css']>

/** What becomes of the stylesheets of one output. All its files are emitted by the time that it exists. */
export interface Plan {
  delivery: Delivery
  /** The chunks that are not written. */
  empty: ReadonlySet<string>
  /** The runs that a chunk brings itself, and those with the runs of its imports, both in cascade order. */
  runsOf(chunk: string): { own: Run[]; all: Run[] }
  /** The output names of runs. An injected or empty run has none. */
  fileNames: ReadonlyMap<Run, string>
  /** By chunk, then by key, the expressions of exported stylesheets. */
  exported: ReadonlyMap<string, ReadonlyMap<string, string>>
  needsOf(chunk: string): Needs
}

/** Only `es` and `cjs` chunks can import a stylesheet. The others still apply their styles by themselves. */
const deliveryFor = (wanted: Delivery, format: InternalModuleFormat): Delivery =>
  wanted === 'import' && format !== 'es' && format !== 'cjs' ? 'inject' : wanted

export async function makePlan(
  writer: Writer,
  graph: ChunkGraph,
  options: CssOutputOptions,
  areNamesWanted: boolean,
): Promise<Plan> {
  const { context, output, settings } = writer
  const delivery = deliveryFor(options.css ?? 'extract', output.format)
  const isSplit = options.codeSplit !== false || delivery === 'inject'
  const modules = readModuleGraph(context)
  const sheets = findSheets(graph, modules, isRolldown(context))
  const layout = (isSplit ? splitIntoRuns : joinIntoOneRun)(graph, createCascade(graph, modules, sheets))
  const empty = delivery === 'inject' ? new Set<string>() : findEmptyChunks(graph, sheets, output.format)

  const fileNames = new Map<Run, string>()
  const assetsOfRun = new Map<Run, string[]>()
  if (settings.emitAssets) warnOfApproximation(writer, graph, layout)
  // A server's manifest names the stylesheets that the client's build writes.
  const isOnlyNamed = areNamesWanted && settings.consumer === 'server' && delivery === 'extract'
  for (const run of settings.emitAssets || isOnlyNamed || delivery === 'inject' ? layout.runs : []) {
    assetsOfRun.set(run, await emitAssets(writer, run))
    if (delivery === 'inject') continue
    const name = isSplit ? nameOfRun(run, graph, settings.root) : nameOfOnlyRun(options.fileName)
    const fileName = await emitStylesheet(writer, run, name)
    if (fileName) fileNames.set(run, fileName)
  }
  const { exported, assetsOfChunk } = await renderExported(writer, graph, modules)

  function runsOf(name: string): { own: Run[]; all: Run[] } {
    const chunk = graph.chunks.get(name)!
    // The one stylesheet is the entries' to load, unless each chunk imports what it needs.
    if (!isSplit && delivery === 'extract')
      return { own: chunk.isEntry ? layout.runs : [], all: chunk.isEntry ? layout.runs : [] }
    const standsFor = new Set(
      postOrder([name], (other) => graph.chunks.get(other)!.imports.filter((n) => empty.has(n))),
    )
    const all = layout.runsOf(name)
    return { own: all.filter((run) => run.some(({ chunks }) => chunks.some((host) => standsFor.has(host)))), all }
  }

  const needs = new Map<string, Needs>()
  function needsOf(name: string): Needs {
    if (needs.has(name)) return needs.get(name)!
    const { own, all } = runsOf(name)
    const linked = (runs: Run[]): string[] =>
      delivery === 'extract' ? runs.flatMap((run) => fileNames.get(run) ?? []) : []
    const assets = [...own.flatMap((run) => assetsOfRun.get(run) ?? []), ...(assetsOfChunk.get(name) ?? [])]
    const lazy = graph.chunks.get(name)!.dynamicImports.filter((other) => graph.chunks.has(other))
    const lazyStylesheets = isSplit ? linked(lazy.flatMap(layout.runsOf)) : []
    needs.set(name, {
      stylesheets: linked(own),
      allStylesheets: linked(all),
      lazyStylesheets,
      assets,
      isDropped: empty.has(name),
    })
    return needs.get(name)!
  }
  return { delivery, empty, runsOf, fileNames, exported, needsOf }
}

async function renderExported(
  writer: Writer,
  graph: ChunkGraph,
  modules: ModuleGraph,
): Promise<{ exported: Plan['exported']; assetsOfChunk: Map<string, string[]> }> {
  const { output, settings } = writer
  const exported = new Map<string, Map<string, string>>()
  const assetsOfChunk = new Map<string, string[]>()
  for (const [hostId, chunk] of graph.chunks) {
    const expressions = new Map<string, string>()
    const assets: string[] = []
    for (const id of chunk.moduleIds) {
      const style = modules.styleOf(id)
      if (!style || style.use === 'apply' || !chunk.modules[id].renderedLength) continue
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
