import { bundlerOf } from '../../../shared/bundler/bundler.ts'
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import { isOffered, offerOf, type Needs, type Providers, type StyleMeta } from '../../../shared/contracts.ts'
import { urlExpression } from '../../../shared/files/url-expression.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { postOrder } from '../../../shared/utils/post-order.ts'
import type { Delivery, Destination, Destinations } from './destination.ts'
import { findEmptyChunks } from './empty-chunks.ts'
import { exportKeyOf } from './exported.ts'
import { layOutGroups, MAX_EXTRA_FILES, type Layout, type StylesheetGroup } from './groups.ts'
import { nameOfOnlyGroup, nameOfGroup, nameOfSource } from './names.ts'
import { createCascade, type Cascade } from './order.ts'
import { findSheets, readModuleGraph, type ModuleGraph } from './sheets.ts'
import { emitAssets, emitStylesheet, renderAsCode, type Writer } from './writer.ts'

/** What becomes of the stylesheets of one output. All its files are emitted by the time that it exists. */
export interface Plan extends Pick<Cascade, 'ranksIn'> {
  deliveries: ReadonlySet<Delivery>
  /** The chunks that are not written. */
  empty: ReadonlySet<string>
  /** `own` are the groups that a chunk loads itself, and `all` adds those of its imports. Both are in cascade order. */
  groupsOf(chunk: string, delivery?: Delivery): { own: StylesheetGroup[]; all: StylesheetGroup[] }
  /** The output names of groups. An injected or empty group has none. */
  fileNames: ReadonlyMap<StylesheetGroup, string>
  /** By chunk, then by key, the expressions of exported stylesheets. */
  exported: ReadonlyMap<string, ReadonlyMap<string, string>>
  /** A chunk that a plugin has emitted ready-made needs nothing. */
  needsOf(chunk: string): Partial<Needs>
}

const destinationOf = ([first]: StylesheetGroup): Destination => first.destination

export async function makePlan(
  writer: Writer,
  graph: ChunkGraph,
  destinations: Destinations,
  plugins: Providers,
): Promise<Plan> {
  const { context, output, settings } = writer
  const modules = readModuleGraph(context)
  const sheets = findSheets(graph, modules, destinations, bundlerOf(context).inlinesConstants)
  for (const { id, chunk, css } of offerOf(plugins, 'addedStyles')?.(output) ?? []) {
    const style: StyleMeta = { css, files: [], use: 'apply', scoped: false }
    sheets.set(id, { id, style, chunks: [chunk], destination: destinations.all[0] })
  }
  const cascade = createCascade(graph, modules, sheets)
  const layout = layOutGroups(graph, cascade, destinations.all)
  const empty = findEmptyChunks(graph, sheets, output.format)

  const fileNames = new Map<StylesheetGroup, string>()
  const assetsOfGroup = new Map<StylesheetGroup, string[]>()
  if (settings.emitAssets) warnOfApproximation(writer, graph, layout)
  // A server's manifest names the stylesheets that the client's build writes.
  const isOnlyNamed = isOffered(plugins, 'writesManifest') && settings.consumer === 'server'
  for (const group of layout.groups) {
    const own = { ...writer, ...destinationOf(group) }
    if (!settings.emitAssets && own.delivery !== 'inject' && !(isOnlyNamed && own.delivery === 'extract')) continue
    assetsOfGroup.set(group, await emitAssets(own, group))
    if (own.delivery === 'inject') continue
    const name = own.isSplit ? nameOfGroup(group, graph, own) : nameOfOnlyGroup(own, graph)
    const fileName = await emitStylesheet(own, group, name)
    if (fileName) fileNames.set(group, fileName)
  }
  const { exported, assetsOfChunk } = await renderExported(writer, graph, modules, destinations)

  function groupsOf(name: string, delivery?: Delivery): { own: StylesheetGroup[]; all: StylesheetGroup[] } {
    // Without code splitting there is one stylesheet, and the entries load it, unless each chunk imports its CSS.
    const isForEntries = (group: StylesheetGroup): boolean =>
      !destinationOf(group).isSplit && destinationOf(group).delivery === 'extract'
    const withEmptyImports = new Set(
      postOrder([name], (other) => graph.chunks.get(other)!.imports.filter((n) => empty.has(n))),
    )
    const all = layout
      .groupsOf(name)
      .filter((group) => !delivery || destinationOf(group).delivery === delivery)
      .filter((group) => graph.chunks.get(name)!.isEntry || !isForEntries(group))
    const isOwn = (group: StylesheetGroup): boolean =>
      group.some(({ chunks }) => chunks.some((host) => withEmptyImports.has(host)))
    return { own: all.filter((group) => isForEntries(group) || isOwn(group)), all }
  }

  function needsOf(name: string): Partial<Needs> {
    if (!graph.chunks.has(name)) return {}
    const { own, all } = groupsOf(name)
    const linked = (groups: StylesheetGroup[]): string[] =>
      groups.flatMap((group) => (destinationOf(group).delivery === 'extract' && fileNames.get(group)) || [])
    const assets = [...own.flatMap((group) => assetsOfGroup.get(group) ?? []), ...(assetsOfChunk.get(name) ?? [])]
    const lazy = graph.chunks.get(name)!.dynamicImports.filter((other) => graph.chunks.has(other))
    const lazyStylesheets = linked(lazy.flatMap(layout.groupsOf).filter((group) => destinationOf(group).isSplit))
    return {
      stylesheets: linked(own),
      allStylesheets: linked(all),
      lazyStylesheets,
      assets,
      isDropped: empty.has(name),
    }
  }
  const deliveries = new Set(destinations.all.map(({ delivery }) => delivery))
  return { deliveries, ranksIn: cascade.ranksIn, empty, groupsOf, fileNames, exported, needsOf: memoize(needsOf) }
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
