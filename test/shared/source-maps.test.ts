import fc from 'fast-check'
import MagicString from 'magic-string'
import { expect, test } from 'vitest'
import { chainMaps, positionTracer, traceSources } from '../../shared/utils/source-maps.ts'
import { seeded } from '../support/properties.ts'

function prepend(code: string, text: string, source: string) {
  const edited = new MagicString(code).prepend(text)
  const { mappings } = edited.generateMap({ hires: true })
  return { code: edited.toString(), map: { mappings, sources: [source], sourcesContent: [code] } }
}

test('chained maps lead back to the first source, whatever its name', () => {
  const name = fc.constantFrom('/a/b.js', 'C:/a/b.js', '/a#b/../c.js', 'a?b/c.js', '\0virtual', '../a.js')
  const texts = fc.array(fc.stringMatching(/^[a \n]{0,5}$/), { minLength: 1, maxLength: 4 })
  fc.assert(
    fc.property(name, texts, (source, prefixes) => {
      let code = 'one\n two'
      const maps = prefixes.map((prefix, index) => {
        const step = prepend(code, prefix, index ? 'ignored' : source)
        code = step.code
        return index % 2 ? JSON.stringify(step.map) : step.map
      })
      const at = { line: code.split('\n').length, column: 1 }
      const expected = { source, content: 'one\n two', at: { line: 2, column: 1 } }
      expect(positionTracer(chainMaps(maps))(at)).toEqual(expected)
      const traced = maps.reduce((earlier, map) => traceSources(map, () => earlier))
      expect(positionTracer(traced)(at)).toEqual(expected)
    }),
    seeded(),
  )
})
