import { basename, parse } from 'node:path'
import { CSS_EXTENSIONS, pathOf } from '../../../shared/bundler/ids.ts'
import type { ChunkGraph } from '../../../shared/chunks/graph.ts'
import { outputFolder } from '../../../shared/files/output-url.ts'
import { displayPath, problem } from '../../../shared/utils/errors.ts'
import { isInside, relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import type { StylesheetGroup } from './groups.ts'
import type { StylesheetName, Writer } from './writer.ts'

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

/** A group is named after its chunk. A stylesheet that is itself an input gives the group that input's name. */
export function nameOfGroup(group: StylesheetGroup, graph: ChunkGraph, { output, settings }: Writer): StylesheetName {
  const { id, chunks } = group.at(-1)!
  const input = [...graph.chunks.values()].find((chunk) => chunk.isEntry && chunk.facadeModuleId === id)
  const { name, facadeModuleId } = input ?? graph.chunks.get(chunks[0])!
  const isNamesake = (chunk: { name: string }): boolean =>
    chunk.name !== name && basename(chunk.name) === basename(name)
  // The folder in a script's name is for the script, unless others import the stylesheet by path or it tells two apart.
  const keepsFolder =
    input ||
    settings.library ||
    output.preserveModules ||
    (name.includes('/') && [...graph.chunks.values()].some(isNamesake))
  return {
    name: toStylesheetName(keepsFolder ? name : basename(name)),
    originalFileName: sourceName(facadeModuleId, settings.root),
    isRequired: Boolean(input),
  }
}

export function nameOfOnlyGroup({ options, output }: Writer, graph: ChunkGraph): StylesheetName {
  const originalFileName = 'style.css'
  if (!options.output) return { name: `${(options.fileName ?? 'style').replace(/\.css$/, '')}.css`, originalFileName }

  const entry = [...graph.chunks.values()].find(({ isEntry }) => isEntry)
  const script = output.file ? parse(output.file).name : basename(entry?.name ?? 'style')
  const folder = outputFolder(output)
  const file = resolvePath(
    folder,
    options.output.replaceAll('[name]', () => script),
  )
  if (file === folder || !isInside(folder, file)) {
    const cause = `The CSS option "output" is "${options.output}", which is no file in the output folder "${displayPath(folder) || '.'}".`
    throw problem({ code: 'INVALID_OPTION', cause, remedy: `Give a path from that folder, such as 'bundle.css'.` })
  }
  if (/\[(?:hash|ext)/.test(options.output)) {
    const cause = `The CSS option "output" is "${options.output}", but its only placeholder is [name].`
    const remedy = 'For a hashed name, turn CSS code splitting off in its place, and set output.assetFileNames.'
    throw problem({ code: 'INVALID_OPTION', cause, remedy })
  }
  return { name: basename(file), originalFileName, fileName: relativePath(folder, file), isRequired: true }
}
