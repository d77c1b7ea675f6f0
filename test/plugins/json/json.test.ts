import assert from 'node:assert'
import fc from 'fast-check'
import json from 'rollup-preset-web/json'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, FEATURE_DEV_MODES, FEATURE_MODES, openApp, runApp } from '../../support/app.ts'
import { bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { reporting, utf16 } from '../../support/samples.ts'

test.each(FEATURE_MODES)('%s: JSON and JSON5 in every form', async (mode) => {
  const files = {
    'keys.json': '{"class":1,"JSON":2,"with-dash":3,"default":4,"__proto__":{"polluted":1},"zero":-0,"huge":1e999}',
    'big.json': JSON.stringify({ list: Array.from({ length: 4000 }, (_, index) => index) }),
    'loose.json5': "/* note */ { hex: 0xff, text: 'a', nothing: NaN, }",
    'WIDE.JSON': utf16('["ü"]\r\n'),
    'marked.json': '\ufeff"ü"',
    'main.js': reporting(
      `import keys, { class as first, JSON as second } from './keys.json' with { type: 'json' }
       import big, { list } from './big.json' with { type: 'json' }
       import loose, { hex } from './loose.json5'
       import wide from './WIDE.JSON'
       import marked from './marked.json'`,
      `[first, second, Object.keys(keys), keys.polluted ?? 'clean', Object.is(keys.zero, -0), String(keys.huge), big.list === list, list.length,
        hex, String(loose.nothing), wide, marked, (await import('./big.json', { with: { type: 'json' } })).default === big]`,
    ),
  }
  expect(await runApp(mode, { files })).toEqual([
    1,
    2,
    ['class', 'JSON', 'with-dash', 'default', '__proto__', 'zero', 'huge'],
    'clean',
    true,
    'Infinity',
    true,
    4000,
    255,
    'NaN',
    ['ü'],
    'ü',
    true,
  ])
})

test.each(FEATURE_DEV_MODES)('%s: an edit is a hot update', async (mode) => {
  const main = `import data from './a.json'; globalThis.result = data; import.meta.hot.accept('./a.json', (next) => { globalThis.result = ['hot', next.default] })`
  const app = await openApp(mode, { files: { 'a.json': '1', 'main.js': main } })
  expect(await app.result()).toBe(1)
  app.project.write({ 'a.json': '2' })
  await expect.poll(app.current).toEqual(['hot', 2])
})

describe('as the only plugin', () => {
  const build = (project, options, bundler) => bundle(project, { input: 'main.js', plugins: [json(options)], bundler })

  test.each(BUILD_MODES)('%s: unused keys are dropped, also from a large file', async (mode) => {
    const project = createProject({
      'a.json': JSON.stringify({ used: [1], unused: ['x'.repeat(20_000)] }),
      'main.js': `export { used } from './a.json'`,
    })
    await build(project, {}, mode)
    expect(project.read('dist/main.js')).toMatch(/JSON\.parse\("\[1]"\)/)
    expect(project.read('dist/main.js')).not.toContain('xxx')
  })

  test('namedExports and stringify', async () => {
    const project = createProject({ 'a.json': '{"a":{"b":1}}', 'main.js': `export * as all from './a.json'` })
    await build(project, { namedExports: false, stringify: true })
    expect(project.read('dist/main.js')).toContain('JSON.parse')
    expect({ ...(await importBuilt(project)).all }).toEqual({ default: { a: { b: 1 } } })
  })

  test('a module equals what JSON.parse gives', async () => {
    const awkward = fc.constantFrom(
      '__proto__',
      'default',
      'constructor',
      'await',
      'Infinity',
      '_0',
      '1',
      '',
      '</script>',
      '\u2028',
    )
    const objects = fc.array(
      fc.tuple(
        fc.oneof(awkward, fc.string({ unit: 'binary' })),
        fc.oneof(fc.json(), fc.constantFrom('-0', '[1e999]', '{"__proto__":[]}')),
      ),
    )
    const texts = fc.sample(
      fc.oneof(
        fc.json({ stringUnit: 'binary' }),
        objects.map((pairs) => `{${pairs.map(([key, value]) => `${JSON.stringify(key)}:${value}`)}}`),
      ),
      seeded(120),
    )
    texts.push('['.repeat(500) + ']'.repeat(500))
    const project = createProject({
      ...Object.fromEntries(texts.map((text, index) => [`${index}.json`, text])),
      'main.js': texts.map((_, index) => `export { default as v${index} } from './${index}.json'`).join('\n'),
    })
    for (const stringify of [false, true]) {
      await build(project, { stringify })
      const built = await importBuilt(project)
      texts.forEach((text, index) => assert.deepStrictEqual(built[`v${index}`], JSON.parse(text), text))
    }
  })

  test.each([
    [
      'a.json',
      '{\n  "a": 1,\n}',
      /a\.json:3:1: Invalid JSON: a key in double quotes must stand here\.\nCorrect it\. For comments/,
    ],
    ['a.json', '[1] // why', /a\.json:1:5: Invalid JSON: JSON has no comments\./],
    ['a.json', '', /a\.json:1:1: Invalid JSON: the file is empty\./],
    ['a.json5', '{\n a: ?}', /a\.json5:2:5: Invalid JSON5: invalid character '\?'\./],
    [
      'a.json',
      Buffer.from('"caf\xe9"', 'latin1'),
      /a\.json:1:5: The file is not valid UTF-8\..*\nSave the file as UTF-8\./,
    ],
    ['a.json', '['.repeat(50_000) + ']'.repeat(50_000), /nested 50000 levels deep, and the limit is 2000/],
  ])('a fault in %s is named with its position (%#)', async (name, content, message) => {
    await expect(
      build(createProject({ [name]: content, 'main.js': `export { default } from './${name}'` })),
    ).rejects.toThrow(message)
  })

  test('wrong options are refused', () => {
    expect(() => json({ namedExport: true })).toThrow(
      'json() has no option "namedExport".\nDid you mean "namedExports"?',
    )
    expect(() => json({ stringify: 'yes' })).toThrow(
      `The option "stringify" of json() cannot be "yes".\nSet it to a boolean or 'auto'.`,
    )
  })

  test('watch mode rebuilds, and recovers from a fault', async () => {
    const project = createProject({ 'a.json': '1', 'main.js': `export { default } from './a.json'` })
    const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [json()] })
    expect((await rebuild({ 'a.json': '{' })).message).toContain('Invalid JSON')
    await rebuild({ 'a.json': '2' })
    expect((await importBuilt(project)).default).toBe(2)
  })
})

test('a file is one module, with and without the import attribute', async () => {
  const project = createProject({
    'a.json': '{"list":[]}',
    'other.js': `export { default } from './a.json'`,
    'main.js': `import a from './a.json' with { type: 'json' }; import b from './other.js'; export default a === b`,
  })
  await bundle(project, { input: 'main.js', plugins: [json()] })
  expect((await importBuilt(project)).default).toBe(true)
})

test('"export" in a comment or string of JSON5 is no sign of a module', async () => {
  const project = createProject({
    'a.json5': `// Settings; export these with care\n/* and\nexport { these } */ { a: '; export default 1' }`,
    'main.js': `export { default } from './a.json5'`,
  })
  await bundle(project, { input: 'main.js', plugins: [json()] })
  expect((await importBuilt(project)).default).toEqual({ a: '; export default 1' })
})
