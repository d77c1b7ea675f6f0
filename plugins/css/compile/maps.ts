import { fileURLToPath, pathToFileURL } from 'node:url'
import type { EncodedSourceMap } from '@jridgewell/remapping'
import { applyEdits, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import type { Position } from '../../../shared/utils/errors.ts'
import { lazyRequire } from '../../../shared/utils/lazy.ts'
import { toPosix } from '../../../shared/utils/paths.ts'

/** Its sources are `file:` URLs, because map libraries misread paths with `#`, `?` or a drive letter. */
export type StyleMap = EncodedSourceMap

/** CSS on its way through the steps. It has no map if none is wanted, or if it is still its file's text. */
export interface Sheet {
  css: string
  map?: StyleMap
}

const remapping = lazyRequire<typeof import('@jridgewell/remapping').default>('@jridgewell/remapping')
const tracing = lazyRequire<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping')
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

/** Follows each source of a map further back, where `earlier` has a map for it. */
export const traceSources = (map: StyleMap, earlier: (source: string) => StyleMap | undefined): StyleMap =>
  ({ ...remapping()(map, (source, { depth }) => (depth === 1 ? earlier(source) : undefined)) }) as StyleMap

/** The map without the parts that come from other files. Rollup knows one source a module, and would misplace them. */
export const ownPart = (map: StyleMap, file: string): StyleMap =>
  map.sources.every((source) => source === urlOfFile(file))
    ? map
    : traceSources(map, (source) => (source === urlOfFile(file) ? undefined : NO_MAPPINGS))

/** Gives the file and position that a position in compiled CSS comes from. */
export function createTracer(
  map: StyleMap,
): (at: Position) => { file: string; source?: string; at: Position } | undefined {
  const { TraceMap, originalPositionFor, sourceContentFor } = tracing()
  const traced = new TraceMap(map)
  return (at) => {
    const { source, line, column } = originalPositionFor(traced, at)
    if (source === null) return undefined
    return { file: fileOfUrl(source), source: sourceContentFor(traced, source) ?? undefined, at: { line, column } }
  }
}

/** Applies edits, and keeps the map in step if one is wanted. */
export async function editSheet(sheet: Sheet, edits: Edit[], file: string, sourcemap: boolean): Promise<Sheet> {
  if (!edits.length) return sheet
  if (!sourcemap) return { css: spliceEdits(sheet.css, edits) }
  const { code, map: edited } = (await applyEdits(sheet.css, edits))!
  const map = { ...NO_MAPPINGS, mappings: edited.mappings, sources: [urlOfFile(file)], sourcesContent: [sheet.css] }
  return { css: code, map: sheet.map ? traceSources(map, () => sheet.map) : map }
}

/** The sheet's map, which for untouched text leads each word to itself. */
export const mapOf = async (sheet: Sheet, file: string): Promise<StyleMap> =>
  sheet.map ?? (await editSheet(sheet, [{ start: 0, end: 0, text: '' }], file, true)).map!

/** A sheet's map as JSON, with paths for sources. */
export const serializeMap = ({ map }: Sheet): string | undefined => map && JSON.stringify(mapSources(map, fileOfUrl))
