import { describe, expect, test } from 'vitest'
import { BUNDLERS } from '../../support/bundle.ts'
import { compile, failureOf, plain } from './compiling.ts'

const READABLE = { generateScopedName: '[name]_[local]' }
const exporting = (name) => `export { default } from './${name}'`

async function namesOf(files, modules = READABLE, { options, ...settings } = {}) {
  const built = await compile(
    { ...files, 'main.js': exporting(Object.keys(files)[0]) },
    { options: { modules, ...options }, ...settings },
  )
  return { ...built, names: (await built.exports()).default }
}

describe('scoping', () => {
  test('covers classes, ids, animations and @scope, and not what is global', async () => {
    const { names, text } = await namesOf({
      'a.module.css': `.a :global(.g) #i { animation: spin 1s } :global .h .k {} @keyframes spin {} .sm\\:x {}
        @scope (.button .b) to (.top) { .c {} } :export { size: 2px }`,
    })
    expect(text('a.module.css')).toBe(
      '.a-module_a .g #a-module_i{animation:a-module_spin 1s}.h .k{}@keyframes a-module_spin{}.a-module_sm\\:x{}' +
        '@scope (.a-module_button .a-module_b) to (.a-module_top){.a-module_c{}}',
    )
    const scoped = ['a', 'i', 'spin', 'sm:x', 'button', 'b', 'top', 'c'].map((name) => [name, `a-module_${name}`])
    expect(names).toEqual({ ...Object.fromEntries(scoped), size: '2px' })
  })

  test('takes names that every object inherits, also beside @value', async () => {
    const { names, text } = await namesOf({
      'a.module.css': `@value valueOf: 1px; @value isPrototypeOf from './constructor.css';
        .constructor { top: valueOf; left: isPrototypeOf; content: "toString" }
        .__proto__ { composes: toString from './constructor.css' }`,
      'constructor.css': '@value isPrototypeOf: 2px; .toString {}',
    })
    expect(Object.entries(names)).toEqual([
      ['valueOf', '1px'],
      ['isPrototypeOf', '2px'],
      ['constructor', 'a-module_constructor'],
      ['__proto__', 'a-module___proto__ constructor_toString'],
    ])
    expect(text('a.module.css')).toBe('.a-module_constructor{top:1px;left:2px;content:"toString"}.a-module___proto__{}')
  })

  test('leaves the rules in a :global block alone', async () => {
    const { names, text } = await namesOf({
      'a.module.css': `:global { .g, .h { .i {} :local(.l) {} } @media print { .j {} } :local { .m {} } }
        .a { :global { &.k {} } } .b :global { .n {} }`,
    })
    expect(text('a.module.css')).toBe(
      '.g, .h{.i{}.a-module_l{}}@media print{.j{}}.a-module_m{}.a-module_a{&.k{}}.a-module_b{.n{}}',
    )
    expect(Object.keys(names)).toEqual(['l', 'm', 'a', 'b'])
  })

  test.each([
    [{ scopeBehaviour: 'global' }, { l: 'a-module_l' }],
    [{ globalModulePaths: [/a\.module/g] }, { l: 'a-module_l' }],
    [{ exportGlobals: true }, { a: 'a-module_a', l: 'a-module_l', g: 'g' }],
    [{ generateScopedName: (name, file, css) => name + file.slice(-3) + css.length }, { a: 'acss35', l: 'lcss35' }],
  ])('follows %o', async (modules, expected) => {
    const { names } = await namesOf(
      { 'a.module.css': '.a {} :local(.l) {} :global(.g) {} ' },
      { ...READABLE, ...modules },
    )
    expect(names).toEqual(expected)
  })

  test.each([{}, { transformer: 'lightningcss' }])(
    'names depend on no folder, consumer or content: %o',
    async (options) => {
      const nameOf = async (files, modules, settings) =>
        (await namesOf(files, modules, { ...settings, options: { ...options, ...settings?.options } })).names.a
      const files = { 'a.module.css': '.a { top: 0 }' }
      const name = await nameOf(files, {})
      expect(
        await nameOf(
          { 'a.module.css': '.b { top: 1px } .a { top: 2px }' },
          {},
          { dir: 'other/place', options: { consumer: 'server' } },
        ),
      ).toBe(name)
      expect(await nameOf({ 'b/a.module.css': '.a { top: 0 }' }, {})).not.toBe(name)
      expect(await nameOf(files, { hashPrefix: 'x' })).not.toBe(name)
      expect(await nameOf({ ...files, 'package.json': '{ "name": "other", "type": "module" }' }, {})).not.toBe(name)
    },
  )

  test('a pattern gives valid names', async () => {
    const { names } = await namesOf(
      { '1 x/a.module.css': '.a {}' },
      { generateScopedName: '[folder]_[local]_[hash:base64:5]' },
    )
    expect(names.a).toMatch(/^_1-x_a_[\w-]{5}$/)
  })

  test('modules: false leaves the file as plain CSS', async () => {
    const { text } = await compile(
      { 'a.module.css': '.a {}', 'main.js': `import './a.module.css'` },
      { options: { modules: false } },
    )
    expect(text('a.module.css')).toBe('.a{}')
  })
})

describe('exports', () => {
  test.each([
    ['camelCase', ['my-big_box', 'myBigBox']],
    ['camelCaseOnly', ['myBigBox']],
    ['dashes', ['my-big_box', 'myBig_box']],
    ['dashesOnly', ['myBig_box']],
    [(name) => name.toUpperCase(), ['MY-BIG_BOX']],
  ])('localsConvention: %s', async (localsConvention, keys) => {
    const seen = []
    const { names } = await namesOf(
      { 'a.module.css': '.my-big_box {}' },
      { localsConvention, getJSON: (_, json) => seen.push(json) },
    )
    expect(Object.keys(names)).toEqual(keys)
    expect(seen).toEqual([names])
  })

  test('are named too, whatever the word', async () => {
    const files = {
      'a.module.css': '.a, .class, .default, .__proto__, .a-b, .é {}',
      'main.js': `export * from './a.module.css'\n${exporting('a.module.css')}`,
    }
    const { default: names, ...named } = await (await compile(files)).exports()
    expect(Object.keys(names)).toEqual(['a', 'class', 'default', '__proto__', 'a-b', 'é'])
    expect(named).toMatchObject({ a: names.a, class: names.class, é: names.é })
  })

  test('dts describes them', async () => {
    const { project } = await namesOf({ 'a.module.scss': '.b-c { top: 0 } .a { top: 0 }' }, { dts: true })
    expect(project.read('a.module.scss.d.ts')).toContain(
      'declare const names: {\n  readonly "a": string\n  readonly "b-c": string\n}\nexport default names\ndeclare const name: string\nexport { name as a }\n',
    )
  })
})

describe('composes and @value', () => {
  const FILES = {
    'a.module.css': `@value gap, wide as query from './lib/values.css'; @value twice: gap gap;
      .own {} .a { composes: own; composes: b c from './lib/b.module.scss'; composes: g from global; margin: twice }
      @media query { .own { top: gap } }`,
    'lib/values.css': '@value gap: 4px; @value wide: (min-width: 9px);',
    'lib/b.module.scss': `.c { mask: url(x.png) } .b { composes: c; top: 1px + 1 }`,
    'lib/x.png': 'x',
  }

  test.each(BUNDLERS)('take names from other modules, which stay modules of their own, on %s', async (bundler) => {
    const { names, text } = await namesOf(FILES, READABLE, { bundler })
    expect(names).toEqual({
      gap: '4px',
      query: '(min-width: 9px)',
      twice: '4px 4px',
      own: 'a-module_own',
      a: 'a-module_a a-module_own b-module_b b-module_c g',
    })
    expect(text('a.module.css')).toBe(
      '.a-module_own{}.a-module_a{margin:4px 4px}@media (min-width:9px){.a-module_own{top:4px}}',
    )
    expect(text('lib/b.module.scss')).toBe('.b-module_c{mask:url("lib/x.png")}.b-module_b{top:2px}')
  })

  test('?inline holds the composed CSS too', async () => {
    const { text } = await compile(
      { ...FILES, 'main.js': exporting('a.module.css?inline') },
      { options: { modules: READABLE } },
    )
    expect(text('a.module.css?inline')).toMatch(
      /^\.b-module_c\{mask:url\("lib\/x\.png"\)\}\.b-module_b\{top:2px\}\.a-module_own/,
    )
  })

  test('two files may compose from each other', async () => {
    const { names } = await namesOf({
      'a.module.css': `.base {} .a { composes: b from './b.module.css' }`,
      'b.module.css': `.b { composes: base from './a.module.css' }`,
    })
    expect(names.a).toBe('a-module_a b-module_b a-module_base')
  })

  test.each([
    [
      `.a { composes: bse from './b.module.css' }`,
      'a.module.css:1:16: "./b.module.css" has no "bse".\nDid you mean "base"?',
    ],
    [
      `.a { composes: b from './gone.css' }`,
      'a.module.css:1:24: Cannot find the stylesheet "./gone.css".\nCorrect the path, or install its package.',
    ],
    [
      `.x {}\n.a .b { composes: x }`,
      'a.module.css:2:9: composes works only in a rule that is not nested and whose selector is one local class.\nCorrect the CSS at this position.',
    ],
    [
      `.self { composes: loop from './b.module.css' }`,
      'a.module.css:1:19: "loop" is defined by itself: loop in b.module.css -> self in a.module.css -> loop in b.module.css.\nMove what they share into a class of its own.',
    ],
  ])('a mistake is reported: %s', async (source, message) => {
    const files = { 'a.module.css': source, 'b.module.css': `.base {} .loop { composes: self from './a.module.css' }` }
    expect(await failureOf(files)).toBe(message)
  })
})

test('a wrong option is refused, and one without effect is named once', async () => {
  await expect(namesOf({ 'a.module.css': '' }, { localsConvention: 'camel' })).rejects.toThrow(
    '"modules.localsConvention"',
  )
  await expect(namesOf({ 'a.module.css': '' }, { dst: true })).rejects.toThrow('css() has no option "modules.dst".')
  const { warnings } = await namesOf(
    { 'a.module.css': '' },
    { exportGlobals: true },
    { options: { transformer: 'lightningcss' } },
  )
  expect(warnings.map(plain)).toEqual([
    `The CSS option "modules.exportGlobals" has no effect with transformer: 'lightningcss'. Use the "lightningcss" options.`,
  ])
})
