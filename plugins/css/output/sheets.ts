import { basename } from 'node:path'
import type { ModuleInfo, PluginContext, RenderedChunk } from 'rollup'
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import { styleMetaOf, type StyleMeta } from '../../../shared/contracts.ts'
import { escapeRegExp } from '../../../shared/utils/escape.ts'
import { memoize, once } from '../../../shared/utils/lazy.ts'
import { postOrder } from '../../../shared/utils/post-order.ts'
import type { Destination, Destinations } from './destination.ts'

/** A compiled stylesheet and the module that it came from. */
export interface StyleModule {
  id: string
  style: StyleMeta
}

/** A stylesheet that applies to the page when any of its chunks loads. */
export interface AppliedSheet extends StyleModule {
  chunks: string[]
  destination: Destination
}

export interface ModuleGraph {
  importsOf(id: string): readonly string[]
  /** Its imports, such as `import 'kit/look.css'`, that stay out of the bundle and take no names. */
  bareExternalsOf(id: string): string[]
  styleOf(id: string): StyleMeta | undefined
  codeOf(id: string): string
  /** The module, and perhaps its export, without which a plugin says that a stylesheet is not needed. */
  ownerOf(id: string): readonly [id: string, exportName?: string] | undefined
  /** Whether importing the module runs it even if none of its exports is used. */
  hasEffects(id: string): boolean
  /** Whether it is an entry or is imported. `manualChunks` also gets stylesheets that only a page's link has loaded. */
  isReached(id: string): boolean
}

interface ModuleRecord {
  info: ModuleInfo | null
  imports: readonly string[]
  style?: StyleMeta
}

/** Remembers what it reads, because on Rolldown each read crosses into native code. */
export function readModuleGraph(context: PluginContext): ModuleGraph {
  const read = memoize((id: string): ModuleRecord => {
    const info = context.getModuleInfo(id)
    return { info, imports: info?.importedIds ?? [], style: styleMetaOf(info) }
  })
  return {
    importsOf: (id) => read(id).imports,
    bareExternalsOf: (id) =>
      read(id).imports.filter(
        (other) => read(other).info?.code == null && hasBareImport(read(id).info?.code ?? '', other),
      ),
    styleOf: (id) => read(id).style,
    codeOf: (id) => read(id).info?.code ?? '',
    ownerOf: (id) => read(id).info?.meta.vite?.cssScopeTo,
    hasEffects: (id) => read(id).info?.moduleSideEffects !== false,
    isReached(id) {
      const { info } = read(id)
      return Boolean(info && (info.isEntry || info.importers.length || info.dynamicImporters.length))
    },
  }
}

/** The stylesheets that an output applies, by module id. Those of dead code and unused CSS modules are in no chunk. */
export function findSheets(
  graph: ChunkGraph,
  modules: ModuleGraph,
  destinations: Destinations,
  inlinesNames: boolean,
): Map<string, AppliedSheet> {
  const placed = new Set([...graph.chunks.values()].flatMap((chunk) => chunk.moduleIds))
  const isOwnerUsed = createOwnerTest(graph, modules)
  const isApplied = (id: string): boolean => modules.styleOf(id)?.use === 'apply' && isOwnerUsed(id)
  // A module that left no code is in no chunk, but what it imports may still count.
  const unplacedImports = (id: string): string[] => modules.importsOf(id).filter((other) => !placed.has(other))
  const unplacedStyles = (id: string): string[] => unplacedImports(id).filter(isApplied)

  /** `import './a.module.css'` uses no name, so it can only be there for the rules. */
  function importedBare(starts: string[]): string[] {
    const running = postOrder(starts, (id) => unplacedImports(id).filter(modules.hasEffects))
    return running.flatMap((id) => unplacedStyles(id).filter((style) => hasBareImport(modules.codeOf(id), style)))
  }

  /** Rolldown copies some constants to where they are used, and then leaves their module out of the chunk. */
  function withInlinedNames(starts: string[], chunk: RenderedChunk): string[] {
    const candidates = postOrder(starts, unplacedImports).filter((id) => !placed.has(id) && isApplied(id))
    if (!candidates.length) return []
    const words = new Set(chunk.moduleIds.flatMap((id) => chunk.modules[id].code?.match(QUOTED_WORD) ?? []))
    return candidates.filter((id) =>
      modules
        .codeOf(id)
        .match(EXPORTED_NAME)
        ?.some((name) => words.has(name)),
    )
  }

  const sheets = new Map<string, AppliedSheet>()
  for (const [name, chunk] of graph.chunks) {
    const { moduleIds, facadeModuleId } = chunk
    const starts = facadeModuleId && !placed.has(facadeModuleId) ? [facadeModuleId, ...moduleIds] : moduleIds
    const used = [
      ...starts.filter((id) => isApplied(id) && (id === facadeModuleId || modules.isReached(id))),
      ...importedBare(starts),
      ...(inlinesNames ? withInlinedNames(starts, chunk) : []),
    ]
    // What a kept sheet composes from is kept with it.
    for (const id of postOrder(used, unplacedStyles)) {
      if (!sheets.has(id))
        sheets.set(id, { id, style: modules.styleOf(id)!, chunks: [], destination: destinations.of(id) })
      sheets.get(id)!.chunks.push(name)
    }
  }
  return sheets
}

/** Vue's and Svelte's plugins tie a component's scoped styles to its export, with `meta.vite.cssScopeTo`. */
function createOwnerTest(graph: ChunkGraph, modules: ModuleGraph): (id: string) => boolean {
  const chunksByModule = once(
    () => new Map([...graph.chunks.values()].flatMap((chunk) => chunk.moduleIds.map((id) => [id, chunk] as const))),
  )
  return (id) => {
    const [owner, exportName] = modules.ownerOf(id) ?? []
    // An owner that the build does not know, such as a component that was imported with a query, proves nothing.
    if (!owner || !modules.importsOf(owner).includes(id)) return true
    const rendered = chunksByModule().get(owner)?.modules[owner]
    return Boolean(rendered && (!exportName || rendered.renderedExports.includes(exportName)))
  }
}

const QUOTED_WORD = /(?<=["'`\s])[^"'`\s$]+(?=["'`\s$])/g
const BARE_IMPORT = /\bimport\s*["']/
const EXPORTED_NAME = /(?<== ?["`])[^"`\s$]+/g

function hasBareImport(code: string, id: string): boolean {
  const fileName = basename(id)
  return (
    BARE_IMPORT.test(code) && new RegExp(`\\bimport\\s*["'](?:[^"'\\n]*/)?${escapeRegExp(fileName)}["']`).test(code)
  )
}
