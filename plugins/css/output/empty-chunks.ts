import { posix } from 'node:path'
import type { InternalModuleFormat, OutputBundle, OutputChunk, RenderedChunk } from 'rollup'
import { chunksOf } from '../../../shared/chunks/bundle.ts'
import { chunkAt, type ImportSite } from '../../../shared/chunks/code.ts'
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import type { Edit } from '../../../shared/utils/edits.ts'
import { escapeRegExp } from '../../../shared/utils/escape.ts'
import { postOrder } from '../../../shared/utils/post-order.ts'
import type { AppliedSheet } from './sheets.ts'

/** The chunks that hold only stylesheets, and so no code. An entry stays unless it is itself a stylesheet. */
export function findEmptyChunks(
  graph: ChunkGraph,
  sheets: Map<string, AppliedSheet>,
  format: InternalModuleFormat,
): Set<string> {
  const chunks = [...graph.chunks.values()]
  // AMD and SystemJS list static imports by position, next to parameters and setters.
  const isListed = new Set(format === 'es' || format === 'cjs' ? [] : chunks.flatMap((chunk) => chunk.imports))
  const injecting = new Set(
    [...sheets.values()].flatMap((sheet) => (sheet.destination.delivery === 'inject' ? sheet.chunks : [])),
  )
  const holdsSheet = (name: string): boolean => graph.chunks.get(name)!.moduleIds.some((id) => sheets.has(id))
  const hasNoCode = (chunk: RenderedChunk): boolean =>
    !chunk.exports.length &&
    !isListed.has(chunk.fileName) &&
    !injecting.has(chunk.fileName) &&
    (!(chunk.isEntry || chunk.isImplicitEntry) || sheets.has(chunk.facadeModuleId ?? '')) &&
    chunk.imports.every((name) => graph.chunks.has(name)) &&
    chunk.moduleIds.every((id) => !chunk.modules[id].renderedLength)

  const codeless = new Set(chunks.filter(hasNoCode).map((chunk) => chunk.fileName))
  return new Set(
    [...codeless].filter(
      (name) => graph.closure(name).every((other) => codeless.has(other)) && graph.closure(name).some(holdsSheet),
    ),
  )
}

/** Removes a chunk's static imports of chunks that are not written. */
export const emptyImportEdits = (host: string, sites: ImportSite[], empty: string[]): Edit[] =>
  sites.filter(({ specifier }) => chunkAt(host, specifier, empty)).map(({ start, end }) => ({ start, end, text: '' }))

/** Only AMD leaves the extension out. Elsewhere `./a.css` is the stylesheet of the chunk `a.css.js`. */
function namesFile(code: string, fileName: string, format: InternalModuleFormat): boolean {
  const name = escapeRegExp(posix.basename(fileName, format === 'amd' ? '.js' : undefined))
  return new RegExp(`/${name}(?:\\.js)?['"\`]`).test(code)
}

export function removeEmptyChunks(
  bundle: OutputBundle,
  empty: ReadonlySet<string>,
  format: InternalModuleFormat,
): void {
  if (!empty.size) return
  const chunks = chunksOf(bundle)
  const isEmpty = (chunk: OutputChunk): boolean => empty.has(chunk.preliminaryFileName)
  const byName = new Map(chunks.filter(isEmpty).map((chunk) => [chunk.fileName, chunk]))
  // An import in a form that was not recognised, as from `renderDynamicImport`, must still find its file.
  const stillImported = ({ code, imports, dynamicImports }: OutputChunk): OutputChunk[] =>
    [...imports, ...dynamicImports].flatMap((name) =>
      byName.has(name) && namesFile(code, name, format) ? byName.get(name)! : [],
    )
  const kept = new Set(
    postOrder(
      chunks.filter((chunk) => !isEmpty(chunk)),
      stillImported,
    ),
  )
  const removed = chunks.filter((chunk) => !kept.has(chunk))
  const names = new Set(removed.map((chunk) => chunk.fileName))
  for (const chunk of chunks) {
    for (const kind of ['imports', 'dynamicImports'] as const) {
      if (chunk[kind].some((name) => names.has(name))) chunk[kind] = chunk[kind].filter((name) => !names.has(name))
    }
  }
  for (const { fileName, sourcemapFileName } of removed) {
    delete bundle[fileName]
    if (sourcemapFileName) delete bundle[sourcemapFileName]
  }
}
