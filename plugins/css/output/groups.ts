/**
 * Decides which stylesheets share an output file. One file a chunk would break the cascade: if an entry imports a.css,
 * then a shared chunk with b.css, then c.css, the page needs a, b, c in that order. So a and c get a file each.
 */
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import type { Destination } from './destination.ts'
import type { Cascade } from './order.ts'
import type { AppliedSheet } from './sheets.ts'

/** Sheets that share a file: they load with the same chunks, and nothing ever comes between them. */
export type StylesheetGroup = AppliedSheet[]

export interface Layout {
  groups: StylesheetGroup[]
  /** The groups of a chunk and of its static imports, in cascade order. */
  groupsOf(name: string): StylesheetGroup[]
  /** The entries and lazy chunks whose exact order would take too many files. Their sheets are ordered chunk by chunk. */
  approximated: string[]
}

/** How many more files than chunks one load may take for the sake of the cascade. */
export const MAX_EXTRA_FILES = 24

/** Sheets whose destination is one stylesheet make one group: the entries' sheets, then those of the lazy chunks. */
export function layOutGroups(graph: ChunkGraph, cascade: Cascade, destinations: Destination[]): Layout {
  const unsplit = destinations
    .filter(({ isSplit }) => !isSplit)
    .map((only) =>
      [...new Set(graph.roots.flatMap(cascade.byImports))].filter(({ destination }) => destination === only),
    )
    .filter((group) => group.length)
  const { groups, groupsOf, approximated } = splitIntoGroups(graph, cascade)
  return { groups: [...unsplit, ...groups], groupsOf: (name) => [...unsplit, ...groupsOf(name)], approximated }
}

function splitIntoGroups(graph: ChunkGraph, cascade: Cascade): Layout {
  const approximated = new Set<string>()
  const orderOf = (name: string): AppliedSheet[] =>
    (approximated.has(name) ? cascade.byChunks : cascade.byImports)(name).filter(
      ({ destination }) => destination.isSplit,
    )
  // A sheet that is already on the page keeps its position in the cascade, so it must not split a lazy chunk's files.
  function addedBy(root: string): AppliedSheet[] {
    const loaded = graph.loadedBefore(root)
    return orderOf(root).filter((sheet) => !sheet.chunks.some((name) => loaded.has(name)))
  }

  for (;;) {
    const orders = graph.roots.map(addedBy)
    const groupOf = groupSheets(orders.map((order, at) => cascade.withGaps(graph.roots[at], order)))
    const groupsIn = (order: AppliedSheet[]): StylesheetGroup[] => [
      ...new Set(order.flatMap((sheet) => (groupOf.has(sheet) ? [groupOf.get(sheet)!] : []))),
    ]
    const extraFiles = (order: AppliedSheet[]): number => groupsIn(order).length - new Set(order.map(chunksKey)).size
    const overLimit = graph.roots.filter(
      (root, at) => !approximated.has(root) && extraFiles(orders[at]) > MAX_EXTRA_FILES,
    )
    if (!overLimit.length) {
      return {
        groups: groupsIn(orders.flat()),
        groupsOf: (name) => groupsIn(orderOf(name)),
        approximated: [...approximated],
      }
    }
    for (const root of overLimit) approximated.add(root)
  }
}

const chunksKey = (sheet: AppliedSheet): string => sheet.chunks.join('\n')

/** A default namespace would change the meaning of every selector in its file. */
const DEFAULT_NAMESPACE = /@namespace\s*(?:url\(|["'])/i

const canShareFile = (a: AppliedSheet, b: AppliedSheet): boolean =>
  a.destination === b.destination &&
  chunksKey(a) === chunksKey(b) &&
  !DEFAULT_NAMESPACE.test(a.style.css) &&
  !DEFAULT_NAMESPACE.test(b.style.css)

/** Joins two sheets if they are neighbours, the same way round, in every order that has either. */
function groupSheets(orders: (AppliedSheet | undefined)[][]): Map<AppliedSheet, StylesheetGroup> {
  const before = new Map<AppliedSheet, AppliedSheet | undefined>()
  const after = new Map<AppliedSheet, AppliedSheet | undefined>()
  const agree = (known: typeof before, sheet: AppliedSheet, neighbour: AppliedSheet | undefined): unknown =>
    known.set(sheet, known.has(sheet) && known.get(sheet) !== neighbour ? undefined : neighbour)
  for (const order of orders) {
    order.forEach((sheet, index) => {
      if (!sheet) return
      agree(before, sheet, order[index - 1])
      agree(after, sheet, order[index + 1])
    })
  }

  const groupOf = new Map<AppliedSheet, StylesheetGroup>()
  for (const sheet of new Set(orders.flat())) {
    if (!sheet) continue
    const previous = before.get(sheet)
    const continues = previous && after.get(previous) === sheet && canShareFile(previous, sheet)
    const group = continues ? groupOf.get(previous)! : []
    group.push(sheet)
    groupOf.set(sheet, group)
  }
  return groupOf
}
