import fc from 'fast-check'
import { expect, test } from 'vitest'
import { hasGlobalRules } from '../../../plugins/css/modules/global-rules.ts'
import { MODES, runApp } from '../../support/app.ts'
import { seeded } from '../../support/properties.ts'
import { reporting } from '../../support/samples.ts'

const installed = (name, manifest, files) =>
  Object.fromEntries(
    Object.entries({
      ...files,
      'package.json': JSON.stringify({ name, version: '1.0.0', type: 'module', ...manifest }),
    }).map(([file, text]) => [`node_modules/${name}/${file}`, text]),
  )

const kit = (name, sideEffects) =>
  installed(
    name,
    { sideEffects },
    {
      'index.js': `import './base.css'\nexport { name } from './name.js'`,
      'name.js': `export const name = () => '${name}'`,
      'base.css': `.${name} { order: 1 }`,
    },
  )

test.each(MODES)('%s: stylesheets are found and kept', async (mode) => {
  const files = {
    ...kit('listed', ['**/*.css']),
    ...kit('careless', false),
    ...installed('theme', { exports: { './*': './src/*' } }, { 'src/_colours.scss': '.partial { order: 1 }' }),
    'a.scss': `@use 'theme/colours';`,
    'unused.module.css': ':global(.global) { order: 1 } .own { order: 2 }',
    'a.css': `@import 'skin/base.css';`,
    'dark/base.css': '.custom { order: 1 }',
    'light/base.css': '.custom { order: 2 }',
    'a.less': `@import './parts/b.less';`,
    'parts/b.less': `.picture { background-image: data-uri('dot.txt') }`,
    'parts/dot.txt': 'dot',
    'main.js': reporting(
      `import { name as listed } from 'listed'
import { name as careless } from 'careless'
import names from './unused.module.css'
import './a.scss'
import './a.css'
import './a.less'`,
      `[...[listed(), careless(), 'partial', 'global', 'custom'].map((name) => computed(name, 'order')), computed('picture', 'backgroundImage')]`,
    ),
  }
  const options = (project) => ({
    build: { assetsInlineLimit: 0 },
    resolve: {
      alias: [
        {
          find: /^skin/,
          replacement: project.path('light'),
          customResolver: (id) => id.replace(/light(?=.base)/, 'dark'),
        },
      ],
    },
  })
  expect(await runApp(mode, { files, options })).toEqual(['1', '1', '1', '1', '1', 'url("data:text/plain,dot")'])
})

const SCOPED = [
  '._a { top: 0 }',
  'p ._a:hover, #_b { content: "}" }',
  '._a { p { top: 0 } }',
  '@keyframes _b { to { top: 0 } }',
  '/* p {} */',
  '.\\5f a{}',
]
const GLOBAL = [
  'p { top: 0 }',
  '._a, p {}',
  ':not(._a) {}',
  '._ab {}',
  '[href="._a"] {}',
  '@font-face { src: url(a;b) }',
  '@keyframes spin {}',
]

test('a module has global rules if any of its rules needs none of its names', () => {
  const rule = fc.tuple(fc.constantFrom(...SCOPED, ...SCOPED, ...GLOBAL), fc.boolean())
  const agrees = fc.property(fc.array(rule, { maxLength: 4 }), (rules) => {
    const text = rules.map(([css, isInGroup]) => (isInGroup ? `@media print { ${css} }` : css)).join('\n')
    expect(hasGlobalRules(text, new Set(['_a', '_b']))).toBe(rules.some(([css]) => GLOBAL.includes(css)))
  })
  fc.assert(agrees, seeded())
})
