import { fileURLToPath, pathToFileURL } from 'node:url'
import type { EncodedSourceMap } from '@jridgewell/remapping'
import { applyEdits, insertAt, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import type { Position } from '../../../shared/utils/errors.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { chainMaps, positionTracer, traceSources } from '../../../shared/utils/source-maps.ts'

/** Its sources are `file:` URLs, because PostCSS and Sass misread paths with `#`, `?` or a drive letter. */
export type StyleMap = EncodedSourceMap

/** CSS on its way through the steps. It has no map if none is wanted, or if it is still its file's text. */
export interface Sheet {
  css: string
  map?: StyleMap
}

const NO_MAPPINGS: StyleMap = { version: 3, sources: [], names: [], mappings: '' }

export const urlOfFile = (file: string): string => pathToFileURL(file).href
export const fileOfUrl = (url: string): string => (url.startsWith('file:') ? toPosix(fileURLToPath(url)) : url)

export const mapSources = (map: StyleMap, change: (source: string) => string): StyleMap => ({
  version: 3,
  names: map.names ?? [],
  mappings: map.mappings,
  sources: map.sources.map((source) => change(source ?? '')),
  sourcesContent: map.sourcesContent,
})

/** The map without the parts that come from other files. Rollup knows one source a module, and would misplace them. */
export const ownPart = (map: StyleMap, file: string): StyleMap =>
  map.sources.every((source) => source === urlOfFile(file))
    ? map
    : traceSources(map, (source) => (source === urlOfFile(file) ? undefined : NO_MAPPINGS))

/** Gives the file and position that a position in compiled CSS comes from. */
export function createTracer(
  map: StyleMap,
): (at: Position) => { file: string; source?: string; at: Position } | undefined {
  const trace = positionTracer(map)
  return (at) => {
    const original = trace(at)
    return original && { file: fileOfUrl(original.source), source: original.content, at: original.at }
  }
}

/** Applies edits, and keeps the map in step if one is wanted. */
export async function editSheet(sheet: Sheet, edits: Edit[], file: string, sourcemap: boolean): Promise<Sheet> {
  if (!edits.length) return sheet
  if (!sourcemap) return { css: spliceEdits(sheet.css, edits) }
  const { code, map: edited } = (await applyEdits(sheet.css, edits))!
  const map = { ...NO_MAPPINGS, mappings: edited.mappings, sources: [urlOfFile(file)], sourcesContent: [sheet.css] }
  return { css: code, map: sheet.map ? chainMaps([sheet.map, map]) : map }
}

/** The sheet's map, which for untouched text leads each word to itself. */
export const mapOf = async (sheet: Sheet, file: string): Promise<StyleMap> =>
  sheet.map ?? (await editSheet(sheet, [insertAt(0, '')], file, true)).map!

/** A sheet's map as JSON, with paths for sources. */
export const serializeMap = ({ map }: Sheet): string | undefined => map && JSON.stringify(mapSources(map, fileOfUrl))
