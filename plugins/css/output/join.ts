import type { EncodedSourceMap, SectionedSourceMapInput } from '@jridgewell/trace-mapping'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { traceMapping } from '../../../shared/utils/source-maps.ts'
import { hoistLeadingRules } from './hoist.ts'
import type { StyleModule } from './sheets.ts'

export interface MappedCss {
  css: string
  /** With absolute sources. */
  map?: EncodedSourceMap
}

const countLines = (text: string): number => text.split('\n').length - 1

/** One stylesheet that means what the sheets mean one after the other. `texts` holds each one's CSS. */
export function joinSheets(sources: StyleModule[], texts: string[], withMap: boolean): MappedCss {
  const { head, bodies } = hoistLeadingRules(texts)
  const parts = bodies.map((body) => (!body || body.endsWith('\n') ? body : `${body}\n`))
  const css = head + parts.join('')
  if (!withMap) return { css }

  let line = countLines(head)
  const sections = sources.map((source, index) => {
    const offset = { line, column: 0 }
    line += countLines(parts[index])
    return { offset, map: mapOf(source) }
  })
  const { FlattenMap, encodedMap } = traceMapping()
  return { css, map: encodedMap(new FlattenMap({ version: 3, sections } as SectionedSourceMapInput)) }
}

/** A sheet without a map is its own source, line for line. */
function mapOf({ id, style: { css, map } }: StyleModule): EncodedSourceMap {
  if (map) return JSON.parse(map)
  const mappings = `AAAA${';AACA'.repeat(countLines(css))}`
  return { version: 3, names: [], sources: [pathOf(id)], sourcesContent: [css], mappings }
}
