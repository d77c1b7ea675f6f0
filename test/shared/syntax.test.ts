import fc from 'fast-check'
import { parseAst } from 'rollup/parseAst'
import { expect, test } from 'vitest'
import { importMetaOffsets } from '../../shared/syntax/lexer.ts'
import { parseArguments, stringParts } from '../../shared/syntax/parse.ts'
import { seeded } from '../support/properties.ts'

const context = { parse: parseAst }

test('an argument list ends at its own parenthesis', () => {
  const argument = fc.constantFrom(`')'`, '`)${f()}`', '/\\)/', '() => {}', 'await a', '"é😀"', '{ a: (1, 2) }')
  const gap = fc.constantFrom('', ' ', '/* ) */', '// )\n', '// )}\n')
  fc.assert(
    fc.property(fc.array(fc.tuple(gap, argument, gap)), (list) => {
      const call = `call(${list.map((parts) => parts.join('')).join()})`
      const code = `${call}.then(() => {})`
      const { args, end } = parseArguments(context, code, 'call'.length)
      expect(end).toBe(call.length)
      expect(args.map((node) => code.slice(node.start, node.end))).toEqual(list.map(([, text]) => text))
    }),
    seeded(),
  )
  expect(parseArguments(context, 'call(a b)', 4)).toBeUndefined()
})

test.each([
  [`'./a' + '.js'`, ['./a.js']],
  ['`./${a}/${b}.js`', ['./', '/', '.js']],
  ['"./" + a + `-${b}` + ".js"', ['./', '-', '.js']],
  [`'./'.concat(a, '/').concat(b, '.js')`, ['./', '/', '.js']],
  ['a || "b"', ['', '']],
])('the fixed parts of %s', (code, parts) => {
  expect(stringParts(parseAst(`(${code})`).body[0].expression)).toEqual(parts)
})

test('import.meta in strings and comments does not count', async () => {
  const code = `'import.meta' // import.meta\nimport.meta.url`
  expect([...(await importMetaOffsets(code))]).toEqual([code.lastIndexOf('import.meta')])
})
