import { transformSync } from 'esbuild'
import fc from 'fast-check'
import { parseAst } from 'rollup/parseAst'
import { expect, test } from 'vitest'
import { requiresIn } from '../../shared/commonjs/requires.ts'
import { findReferences } from '../../shared/syntax/scope.ts'
import { seeded } from '../support/properties.ts'

/** `@` is a use of `x`, `P` a pattern that may declare it, and `B` more statements. */
const STATEMENTS = [
  '@;',
  'o.x = { x: @, [@]: 1 };',
  'x: for (;;) { @; break x }',
  'var P = o;',
  '{ let P = o; B }',
  '{ B }',
  '(function (P) { B });',
  '(function x() { B });',
  '((P, b = @) => { B });',
  '({ [@](P) { B } });',
  '{ function x() {} B }',
  '{ class x {} B }',
  '(class x { a = @; static { B } });',
  '(class { static { B } });',
  'try { B } catch (P) { @ }',
  'for (const P of o) { B }',
  'switch (@) { case @: let P = o; default: B }',
]
const PATTERNS = ['x', 'y', '[, x]', '[...x]', '{ x }', '{ x: y }', '{ y: [x = 1] }', '{ y = @ }', '{ ...x }']

const { program } = fc.letrec((tie) => ({
  statement: fc
    .tuple(fc.constantFrom(...STATEMENTS), fc.constantFrom(...PATTERNS), tie('program'))
    .map(([statement, pattern, body]) => statement.replace('P', pattern).replace('B', body)),
  program: fc.oneof(
    { maxDepth: 3 },
    fc.constant('@;'),
    fc.array(tie('statement'), { minLength: 1, maxLength: 2 }).map((statements) => statements.join('\n')),
  ),
}))

test('the free uses of a name are those that esbuild replaces', () => {
  fc.assert(
    fc.property(program, (template) => {
      let count = 0
      const code = `${template.replaceAll('@', () => `x.use${count++}()`)}\nexport {}`
      let replaced
      try {
        replaced = transformSync(code, { define: { x: 'FREE' }, logLevel: 'silent' }).code
      } catch {
        // It declares a name twice.
        fc.pre(false)
      }
      const uses = findReferences(parseAst(code), code, new Set(['x']))
      const expected = Array.from(replaced.matchAll(/FREE\.(use\d+)/g), ([, name]) => name)
      expect(uses.map(({ parent }) => parent.node.property.name)).toEqual(expected)
    }),
    seeded(),
  )
})

test('a name that is written with an escape is found', () => {
  const code = String.raw`\u0078; (a\u0062) => ab`
  expect(findReferences(parseAst(code), code, new Set(['x', 'ab'])).map(({ node }) => node.name)).toEqual(['x'])
})

test('a fallback for a missing require hides only the calls in its block', () => {
  const code = `if (typeof require === 'undefined') { var require = load; require('own') } require('real')`
  expect(requiresIn(parseAst(code), code).calls.map(({ specifier }) => specifier)).toEqual(['real'])
})
