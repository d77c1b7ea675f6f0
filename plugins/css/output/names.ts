import { basename } from 'node:path'
import type { ChunkGraph } from '../../../shared/chunk-graph.ts'
import { CSS_EXTENSIONS, pathOf } from '../../../shared/ids.ts'
import { relativePath } from '../../../shared/paths.ts'
import type { Run } from './runs.ts'
import type { StylesheetName } from './writer.ts'

const EXTENSION = new RegExp(`\\.(?:${CSS_EXTENSIONS.join('|')})$`, 'i')

/** Names are scoped already. A bundler that met `.module.css` in a library would scope them again. */
const toStylesheetName = (name: string): string => `${name.replace(EXTENSION, '').replace(/\.module$/i, '-module')}.css`

const sourceName = (id: string | null, root: string): string | undefined =>
  id && !id.startsWith('\0') ? relativePath(root, pathOf(id)) : undefined

/** A stylesheet that is asked for by URL is named after its file. */
export const nameOfSource = (id: string, root: string): StylesheetName => ({
  name: toStylesheetName(basename(pathOf(id)).replace('\0', '')),
  originalFileName: sourceName(id, root),
  isRequired: true,
})

/** A run is named after its chunk, or after the input that it is. */
export function nameOfRun(run: Run, graph: ChunkGraph, root: string): StylesheetName {
  const { id, chunks } = run.at(-1)!
  const input = [...graph.chunks.values()].find((chunk) => chunk.isEntry && chunk.facadeModuleId === id)
  const { name, facadeModuleId } = input ?? graph.chunks.get(chunks[0])!
  return {
    name: toStylesheetName(name),
    originalFileName: sourceName(facadeModuleId, root),
    isRequired: Boolean(input),
  }
}

export const nameOfOnlyRun = (fileName = 'style'): StylesheetName => ({
  name: `${fileName.replace(/\.css$/, '')}.css`,
  originalFileName: 'style.css',
})
