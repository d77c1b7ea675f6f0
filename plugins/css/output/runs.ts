import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import type { Destination } from './destination.ts'
import type { Cascade } from './order.ts'
import type { Sheet } from './sheets.ts'

/** Sheets that share a file: they load with the same chunks, and nothing ever comes between them. */
export type Run = Sheet[]

export interface Layout {
  runs: Run[]
  /** The runs of a chunk and of its static imports, in cascade order. */
  runsOf(name: string): Run[]
  /** The roots whose import order would take too many files, and that get the order of their chunks. */
  approximated: string[]
}

/** How many more files than chunks one load may take for the sake of the cascade. */
export const MAX_EXTRA_FILES = 24

/** Sheets whose destination is one stylesheet make one run: the entries' sheets, then those of the lazy chunks. */
export function layOutRuns(graph: ChunkGraph, cascade: Cascade, destinations: Destination[]): Layout {
  const whole = destinations
    .filter(({ isSplit }) => !isSplit)
    .map((only) =>
      [...new Set(graph.roots.flatMap(cascade.byImports))].filter(({ destination }) => destination === only),
    )
    .filter((run) => run.length)
  const { runs, runsOf, approximated } = splitIntoRuns(graph, cascade)
  return { runs: [...whole, ...runs], runsOf: (name) => [...whole, ...runsOf(name)], approximated }
}

function splitIntoRuns(graph: ChunkGraph, cascade: Cascade): Layout {
  const approximated = new Set<string>()
  const orderOf = (name: string): Sheet[] =>
    (approximated.has(name) ? cascade.byChunks : cascade.byImports)(name).filter(
      ({ destination }) => destination.isSplit,
    )
  // A sheet that is on the page already has its rank, and must not split the files of a lazy chunk.
  function addedBy(root: string): Sheet[] {
    const loaded = graph.loadedBefore(root)
    return orderOf(root).filter((sheet) => !sheet.chunks.some((name) => loaded.has(name)))
  }

  for (;;) {
    const orders = graph.roots.map(addedBy)
    const runOf = groupSheets(orders.map((order, at) => cascade.withGaps(graph.roots[at], order)))
    const runsIn = (order: Sheet[]): Run[] => [
      ...new Set(order.flatMap((sheet) => (runOf.has(sheet) ? [runOf.get(sheet)!] : []))),
    ]
    const extraFiles = (order: Sheet[]): number => runsIn(order).length - new Set(order.map(chunksKey)).size
    const crowded = graph.roots.filter(
      (root, at) => !approximated.has(root) && extraFiles(orders[at]) > MAX_EXTRA_FILES,
    )
    if (!crowded.length) {
      return { runs: runsIn(orders.flat()), runsOf: (name) => runsIn(orderOf(name)), approximated: [...approximated] }
    }
    for (const root of crowded) approximated.add(root)
  }
}

const chunksKey = (sheet: Sheet): string => sheet.chunks.join('\n')

/** It would change the meaning of every selector in its file. */
const DEFAULT_NAMESPACE = /@namespace\s*(?:url\(|["'])/i

const canShareFile = (a: Sheet, b: Sheet): boolean =>
  a.destination === b.destination &&
  chunksKey(a) === chunksKey(b) &&
  !DEFAULT_NAMESPACE.test(a.style.css) &&
  !DEFAULT_NAMESPACE.test(b.style.css)

/** Joins two sheets if they are neighbours, the same way round, in every order that has either. */
function groupSheets(orders: (Sheet | undefined)[][]): Map<Sheet, Run> {
  const before = new Map<Sheet, Sheet | undefined>()
  const after = new Map<Sheet, Sheet | undefined>()
  const agree = (known: typeof before, sheet: Sheet, neighbour: Sheet | undefined): unknown =>
    known.set(sheet, known.has(sheet) && known.get(sheet) !== neighbour ? undefined : neighbour)
  for (const order of orders) {
    order.forEach((sheet, index) => {
      if (!sheet) return
      agree(before, sheet, order[index - 1])
      agree(after, sheet, order[index + 1])
    })
  }

  const runOf = new Map<Sheet, Run>()
  for (const sheet of new Set(orders.flat())) {
    if (!sheet) continue
    const previous = before.get(sheet)
    const continues = previous && after.get(previous) === sheet && canShareFile(previous, sheet)
    const run = continues ? runOf.get(previous)! : []
    run.push(sheet)
    runOf.set(sheet, run)
  }
  return runOf
}
