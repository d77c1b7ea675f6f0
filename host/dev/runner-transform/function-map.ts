import { decode, encode, type SourceMapMappings } from '@jridgewell/sourcemap-codec'
import type { ExistingRawSourceMap } from 'rollup'
import type { Edit } from '../../../shared/utils/edits.ts'

/** For code that no plugin has moved: each word maps to itself. */
const identityMappings = (code: string): SourceMapMappings =>
  code.split('\n').map((text, line) => Array.from(text.matchAll(/[\w$]+|\S/g), ({ index }) => [index, 0, line, index]))

function shiftColumns(lines: SourceMapMappings, code: string, shifts: Edit[]): SourceMapMappings {
  const pending = shifts.toSorted((a, b) => a.start - b.start)
  let next = 0
  let lineStart = 0
  // Engines place the call in `name()(x)` at its parenthesis. With no segment there, that counts as the name.
  const calls = new Set(
    shifts.filter(({ start, text }) => text === '()' && code[start] === '(').map(({ start }) => start),
  )
  return lines.map((all) => {
    const segments = all.filter(([column]) => !calls.has(lineStart + column))
    while (next < pending.length && pending[next].start < lineStart) next++
    let moved = 0
    for (const segment of segments) {
      // Text that is inserted at a word belongs to that word.
      for (; next < pending.length && pending[next].start < lineStart + segment[0]; next++) {
        moved += pending[next].text.length - (pending[next].end - pending[next].start)
      }
      segment[0] += moved
    }
    lineStart = code.indexOf('\n', lineStart) + 1 || Infinity
    return segments
  })
}

/** The source map of a module's function, from that of the module. `linesBefore` counts the lines above the function. */
export function functionMap(
  module: { code: string; map: ExistingRawSourceMap | { mappings: '' } | null; source: string },
  shifts: Edit[],
  linesBefore = 0,
): ExistingRawSourceMap {
  const { code, source } = module
  const given = module.map?.mappings ? (module.map as ExistingRawSourceMap) : undefined
  const mappings =
    given && !shifts.length
      ? given.mappings
      : encode(shiftColumns(given ? decode(given.mappings) : identityMappings(code), code, shifts))
  const map = given ?? { version: 3, sources: [source], sourcesContent: [code], names: [] }
  return { ...map, mappings: ';'.repeat(linesBefore + 1) + mappings }
}
