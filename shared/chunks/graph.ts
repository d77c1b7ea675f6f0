import type { RenderedChunk } from 'rollup'
import { memoize, once } from '../utils/lazy.ts'
import { postOrder } from '../utils/post-order.ts'

/** How the chunks of one output load each other. Names are those that `renderChunk` sees. */
export interface ChunkGraph {
  readonly chunks: ReadonlyMap<string, RenderedChunk>
  /** Where loading starts: the entries, then the lazy chunks, nearest first. */
  readonly roots: readonly string[]
  /** The chunk and all that it imports statically, each after its imports. */
  closure(name: string): readonly string[]
  /** The chunks that are there already whenever a root starts to load, by whichever way. */
  loadedBefore(root: string): ReadonlySet<string>
}

/**
 * The graph of an output, made once from the `meta.chunks` of `renderChunk`. The output's options would not do as the
 * key: Rolldown's watch mode passes the same object to every rebuild.
 */
export const chunkGraph: (chunks: Record<string, RenderedChunk>) => ChunkGraph = memoize(createGraph, new WeakMap())

function createGraph(given: Record<string, RenderedChunk>): ChunkGraph {
  const chunks = new Map(Object.entries(given))
  const linked = (name: string, kind: 'imports' | 'dynamicImports'): string[] =>
    chunks.get(name)![kind].filter((other) => chunks.has(other))

  const closure = memoize((name: string): string[] => postOrder([name], (other) => linked(other, 'imports')))
  const lazyFrom = (root: string): Set<string> =>
    new Set(closure(root).flatMap((name) => linked(name, 'dynamicImports')))

  const entries = [...chunks.keys()].filter((name) => chunks.get(name)!.isEntry)
  const roots = new Set(entries)
  for (const root of roots) for (const lazy of lazyFrom(root)) roots.add(lazy)
  for (const [name, chunk] of chunks) if (chunk.isDynamicEntry || chunk.isImplicitEntry) roots.add(name)

  const loaded = once(() => findLoaded(entries, closure, lazyFrom))
  return { chunks, roots: [...roots], closure, loadedBefore: (root) => loaded().get(root) ?? new Set() }
}

/** Narrows each root's set to what all ways to it have in common, until nothing changes. */
function findLoaded(
  entries: string[],
  closure: (name: string) => string[],
  lazyFrom: (root: string) => Set<string>,
): Map<string, Set<string>> {
  const loaded = new Map(entries.map((entry) => [entry, new Set<string>()]))
  const pending = new Set(entries)
  for (const root of pending) {
    pending.delete(root)
    const present = new Set([...loaded.get(root)!, ...closure(root)])
    for (const lazy of lazyFrom(root)) {
      const before = loaded.get(lazy)
      const common = before ? new Set([...before].filter((name) => present.has(name))) : present
      if (common.size === before?.size) continue
      loaded.set(lazy, common)
      pending.add(lazy)
    }
  }
  return loaded
}
