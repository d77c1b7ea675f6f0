import type { PluginContext } from 'rollup'
import type { ChunkGraph } from '../../../shared/chunk-graph.ts'
import { escapeRegExp } from '../../../shared/escape.ts'
import { postOrder } from '../../../shared/post-order.ts'
import { styleMetaOf, type StyleMeta } from '../meta.ts'

/** A compiled stylesheet and the module that it came from. */
export interface Source {
  id: string
  style: StyleMeta
}

/** A stylesheet that applies to the page when any of its chunks loads. */
export interface Sheet extends Source {
  chunks: string[]
}

export interface ModuleGraph {
  importsOf(id: string): readonly string[]
  styleOf(id: string): StyleMeta | undefined
  codeOf(id: string): string
}

/** Remembers what it reads, because on Rolldown each read crosses into native code. */
export function readModuleGraph(context: PluginContext): ModuleGraph {
  const known = new Map<string, { imports: readonly string[]; style?: StyleMeta }>()
  function read(id: string): { imports: readonly string[]; style?: StyleMeta } {
    if (!known.has(id)) {
      const info = context.getModuleInfo(id)
      known.set(id, { imports: info?.importedIds ?? [], style: styleMetaOf(info) })
    }
    return known.get(id)!
  }
  return {
    importsOf: (id) => read(id).imports,
    styleOf: (id) => read(id).style,
    codeOf: (id) => context.getModuleInfo(id)?.code ?? '',
  }
}

/** The stylesheets that an output applies, by module id. Those of dead code and unused CSS modules are in no chunk. */
export function findSheets(graph: ChunkGraph, modules: ModuleGraph, inlinesNames: boolean): Map<string, Sheet> {
  const placed = new Set([...graph.chunks.values()].flatMap((chunk) => chunk.moduleIds))
  const isApplied = (id: string): boolean => modules.styleOf(id)?.use === 'apply'
  const sheets = new Map<string, Sheet>()

  for (const [name, chunk] of graph.chunks) {
    // Modules that left no code are in no chunk, but what they import may still count.
    const reached = postOrder(chunk.moduleIds, (id) => modules.importsOf(id).filter((other) => !placed.has(other)))
    let rendered: string | undefined
    const showsNames = (id: string): boolean =>
      mentionsName((rendered ??= chunk.moduleIds.map((own) => chunk.modules[own].code).join()), modules.codeOf(id))
    const unplacedStyles = (id: string): string[] =>
      modules.importsOf(id).filter((other) => !placed.has(other) && isApplied(other))

    const used = reached.flatMap((id) => {
      if (!isApplied(id)) return placed.has(id) ? unplacedStyles(id).filter(importedBare(modules.codeOf, id)) : []
      return placed.has(id) || (inlinesNames && modules.styleOf(id)!.scoped && showsNames(id)) ? id : []
    })
    // What a kept sheet composes from is kept with it.
    for (const id of postOrder(used, unplacedStyles)) {
      if (!sheets.has(id)) sheets.set(id, { id, style: modules.styleOf(id)!, chunks: [] })
      sheets.get(id)!.chunks.push(name)
    }
  }
  return sheets
}

/** `import './a.module.css'` uses no name, so it can only be there for the rules. */
const importedBare =
  (codeOf: ModuleGraph['codeOf'], importer: string) =>
  (id: string): boolean => {
    const fileName = id.slice(id.lastIndexOf('/') + 1)
    return new RegExp(`\\bimport\\s*["'](?:[^"'\\n]*/)?${escapeRegExp(fileName)}["']`).test(codeOf(importer))
  }

/** Rolldown copies some constants to where they are used, and then leaves their module out of the chunk. */
const mentionsName = (rendered: string, moduleCode: string): boolean =>
  [...moduleCode.matchAll(/=\s*["`]([^"`\s$]+)/g)].some(([, name]) =>
    new RegExp(`["'\`\\s]${escapeRegExp(name)}["'\`\\s$]`).test(rendered),
  )
