import fc from 'fast-check'
import { camelCase } from 'lodash-es'
import postcss from 'postcss'
import { expect, test } from 'vitest'
import { scanStatements } from '../../../plugins/css/compile/scan.ts'
import { cssString, findUrls } from '../../../plugins/css/compile/urls.ts'
import { applyConvention } from '../../../plugins/css/modules/exports.ts'
import { scopeQuickly } from '../../../plugins/css/modules/scope-quickly.ts'
import { scopeTree } from '../../../plugins/css/modules/scope-tree.ts'
import { spliceEdits } from '../../../shared/utils/edits.ts'
import { seeded } from '../../support/properties.ts'

const joined = (parts, maxLength, minLength = 1) =>
  fc.array(parts, { minLength, maxLength }).map((list) => list.join(''))
const mostly = (usual, rare) =>
  fc.oneof({ weight: 30, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: fc.constantFrom(...rare) })

const selector = joined(
  mostly(
    [
      '.a',
      '.b-c',
      '._d',
      '#e',
      ' .f',
      '\n.a',
      ' > .g',
      '+p',
      ' li',
      ', .h',
      ':hover',
      '::before',
      ':not(.i, .a)',
      ':is( .j )',
      '[k="l"]',
      ' &',
      ':nth-child(2n + 1)',
      '*',
    ],
    [
      ':global(.m)',
      ' :global ',
      ':local(.n)',
      '.o\\:p',
      '.é',
      '/* .q */',
      '[r=".s"]',
      ',',
      ':not()',
      '.',
      '.5',
      '50%',
      ':nth-child(2 of .t)',
      '(',
      ' >>> ',
      '|',
    ],
  ),
  4,
)
const declaration = mostly(
  [
    'top: .5px;',
    'color: #abc;',
    'content: ".a {";',
    'mask: url(a.b#c);',
    '/* .z {} */',
    '--v: a.b;',
    'grid-area: a / b;',
    ';',
    'top:0 !important;',
  ],
  [
    'animation: x 1s;',
    '-webkit-animation-name: y;',
    'composes: a;',
    '--w: { a: b };',
    'top 0;',
    'top: 0 left: 0;',
    '"',
    '}',
    'x: :local(y);',
    '@apply a.b;',
  ],
)
const { sheet } = fc.letrec((tie) => ({
  prelude: fc.oneof(
    { weight: 5, arbitrary: selector },
    {
      weight: 1,
      arbitrary: mostly(
        ['@media (min-width: 1.5em)', '@supports selector(.a)', '@layer a.b'],
        ['@keyframes k', '@scope (.a)'],
      ),
    },
  ),
  rule: fc
    .tuple(
      tie('prelude'),
      fc.constantFrom('', ' ', '\n'),
      joined(declaration, 3, 0),
      fc.oneof({ maxDepth: 2 }, fc.constant(''), tie('rule')),
    )
    .map(([prelude, space, body, nested]) => `${prelude}${space}{${space}${body}${nested}}${space}`),
  sheet: joined(tie('rule'), 3),
}))

test('the quick scoping gives what PostCSS gives, or declines', () => {
  const scoping = { mode: 'local', exportGlobals: false, scopedName: (name) => `_${name}_x` }
  let taken = 0
  fc.assert(
    fc.property(sheet, (css) => {
      const statements = scanStatements(css)
      const quick = statements && scopeQuickly(statements, scoping)
      if (!quick) return
      taken++
      const root = postcss.parse(css)
      const { exports } = scopeTree(root, scoping)
      expect([spliceEdits(css, quick.edits), [...quick.names.exports]]).toEqual([root.toString(), [...exports]])
    }),
    seeded(500),
  )
  expect(taken).toBeGreaterThan(100)
})

test('the scan passes nothing that PostCSS refuses', () => {
  const noise = joined(fc.constantFrom(...'{}();:"\'\\[]@ \n', 'a', 'a:b', '/*', '*/', 'url(', '--'), 10)
  fc.assert(
    fc.property(fc.oneof(sheet, noise), (css) => {
      if (scanStatements(css)) expect(() => postcss.parse(css)).not.toThrow()
    }),
    { ...seeded(1000), examples: [['a:burl({")a'], ['a:b[:]']] },
  )
})

test('any URL that is written is read back', () => {
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), joined(fc.constantFrom(...'"\'\\()\n a1', '/*'), 8)), (url) => {
      const css = `@import ${cssString(url)}; a { b: url(${cssString(url)}), image-set(${cssString(url)} 1x); c: ${cssString(url)} }`
      expect(findUrls(css).map((token) => token.url)).toEqual([url, url, url])
    }),
    seeded(),
  )
})

test('camel case is that of lodash, which other CSS module tools use', () => {
  const name = joined(
    fc.constantFrom('a', 'btn', 'Box', 'XML', 'B', '-', '--', '_', '2', '10', '1st', '4th', 'xl'),
    6,
  ).map((rest) => `x${rest}`)
  fc.assert(
    fc.property(name, (key) => {
      expect(Object.keys(applyConvention(new Map([[key, '']]), 'camelCaseOnly', ''))).toEqual([camelCase(key)])
    }),
    seeded(500),
  )
})
