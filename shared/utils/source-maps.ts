/** Chaining source maps, and looking up positions in them. */
import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import type { ExistingRawSourceMap } from 'rollup'
import type { Position } from './errors.ts'
import { lazyRequire } from './lazy.ts'

/** A map as a library or a plugin gives it: an object or its JSON. Only `mappings` has to be there. */
export type GivenMap = object | string

/** The type that both Rollup and the map libraries accept. */
export type SourceMap = ExistingRawSourceMap & EncodedSourceMap

const remapping = lazyRequire<typeof import('@jridgewell/remapping').default>('@jridgewell/remapping')
export const traceMapping = lazyRequire<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping')

export const parseMap = (map: GivenMap): SourceMap => (typeof map === 'string' ? JSON.parse(map) : map) as SourceMap

/**
 * Gives a map whose sources are indexes into `sources`, to which it adds the new ones. The libraries resolve sources as
 * URLs, which mangles a file name with a `#`, a `?` or a drive letter.
 */
function withNumberedSources({ names = [], mappings, ...map }: SourceMap, sources: string[]): SourceMap {
  const known = new Map(sources.map((source, index) => [source, index]))
  const given = (map.sources ?? ['']) as string[]
  const numbers = given.map((source) => String(known.get(source) ?? sources.push(source) - 1))
  return { version: 3, names, mappings, sources: numbers, sourcesContent: map.sourcesContent }
}

/** `later` is in the library's order, from the last step back. */
function remap(first: SourceMap, later: SourceMap[], earlier?: (source: string) => GivenMap | undefined): SourceMap {
  const sources: string[] = []
  const steps = later.map(({ names = [], mappings }) => ({ version: 3 as const, names, mappings, sources: [''] }))
  const result = remapping()([...steps, withNumberedSources(first, sources)], (number, { depth }) => {
    const map = depth === 1 && earlier?.(sources[Number(number)] ?? '')
    return map ? withNumberedSources(parseMap(map), sources) : undefined
  })
  return {
    version: 3,
    sources: result.sources.map((number) => sources[Number(number)]),
    sourcesContent: result.sourcesContent as string[],
    names: [...result.names],
    mappings: result.mappings as string,
    ...(first.sourceRoot && { sourceRoot: first.sourceRoot }),
  }
}

/** One map for several steps, given from the first to the last. Only the first may have several sources. */
export function chainMaps(maps: readonly GivenMap[]): SourceMap {
  const [first, ...later] = maps.map(parseMap)
  return later.length ? remap(first, later.reverse()) : first
}

/** For a step that has joined several files: follows each source further back, where `earlier` has a map for it. */
export const traceSources = (map: GivenMap, earlier: (source: string) => GivenMap | undefined): SourceMap =>
  remap(parseMap(map), [], earlier)

export interface OriginalPosition {
  source: string
  /** The source's text, if the map holds it. */
  content?: string
  at: Position
}

/** Gives a function that finds where a position in generated code comes from. */
export function positionTracer(map: GivenMap): (at: Position) => OriginalPosition | undefined {
  const { TraceMap, originalPositionFor } = traceMapping()
  const sources: string[] = []
  const traced = new TraceMap(withNumberedSources(parseMap(map), sources))
  return (at) => {
    const { source, line, column } = originalPositionFor(traced, at)
    if (source === null) return undefined
    const index = Number(source)
    return { source: sources[index], content: traced.sourcesContent?.[index] ?? undefined, at: { line, column } }
  }
}
