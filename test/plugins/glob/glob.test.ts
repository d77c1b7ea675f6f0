import fc from 'fast-check'
import glob from 'rollup-preset-web/glob'
import { describe, expect, test } from 'vitest'
import { FEATURE_DEV_MODES, FEATURE_MODES, openApp, runApp } from '../../support/app.ts'
import { bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { reporting } from '../../support/samples.ts'

test.each(FEATURE_MODES)('%s: every option of import.meta.glob, and import() with variables', async (mode) => {
  const files = {
    'pages/home.js': `export default 'home'; export const title = 'Home'`,
    'pages/About.JS': `export default 'about'`,
    'pages/(shop)/[id].js': `export default 'item'`,
    'pages/.draft.js': `export default 'draft'`,
    'pages/note.txt': 'note',
    'pages/index.ts': `export const siblings = Object.keys(import.meta.glob<Record<string, () => void>>('./*.{js,ts}'))`,
    'main.js': reporting(
      `import { siblings } from './pages/index.ts'
       const inText = "import.meta.glob('./none')" // import.meta.glob(none)
       const lazy = import.meta.glob(['./pages/**/*.js', '!./pages/home.js'])
       const page = (name) => import(\`./pages/\${name}.js\`)`,
      `{
        siblings,
        inText,
        lazy: [Object.keys(lazy), (await lazy['./pages/(shop)/[id].js']()).default],
        named: [await import.meta.glob('/pages/h*.js', { import: 'title' })['/pages/home.js'](), import.meta.glob('@pages/(shop)/*.js', { eager: true, import: 'default' })],
        whole: import.meta.glob('./pages/home.js', { eager: true })['./pages/home.js'].title,
        raw: [import.meta.glob('./pages/*.txt', { eager: true, as: 'raw' }), import.meta.glob('./*.txt', { base: './pages', eager: true, import: 'default', query: { raw: '' } })],
        hidden: Object.keys(import.meta.glob('./pages/*d*.js', { exhaustive: true })),
        anyCase: Object.keys(import.meta.glob('./pages/a*.js', { caseSensitive: false })),
        variable: [(await page('home')).default, await page('gone').catch((error) => error.message), (await import('@pages/' + siblings[0].slice(2, -3) + '.js')).title],
      }`,
    ),
  }
  const options = (project) => ({ resolve: { alias: { '@pages': project.path('pages') } } })
  expect(await runApp(mode, { files, options, dir: 'site [v2] (new)' })).toEqual({
    siblings: ['./home.js'],
    inText: "import.meta.glob('./none')",
    lazy: [['./pages/(shop)/[id].js'], 'item'],
    named: ['Home', { '/pages/(shop)/[id].js': 'item' }],
    whole: 'Home',
    raw: [{ './pages/note.txt': 'note' }, { './note.txt': 'note' }],
    hidden: ['./pages/.draft.js'],
    anyCase: ['./pages/About.JS'],
    variable: ['home', 'Unknown variable dynamic import: ./pages/gone.js', 'Home'],
  })
})

const LISTING = `export const found = Object.values(import.meta.glob('./posts/*.js', { eager: true, import: 'default' }))`

test.each(FEATURE_DEV_MODES)('%s: files that come and go are hot updates', async (mode) => {
  const app = await openApp(mode, {
    files: {
      'main.js': `${LISTING}; globalThis.result = [found, (globalThis.runs = (globalThis.runs ?? 0) + 1) > 1]; import.meta.hot.accept()`,
    },
  })
  expect(await app.result()).toEqual([[], false])
  app.project.write({ 'posts/a.js': 'export default 1', 'posts/b.js': 'export default 2' })
  await expect.poll(app.current).toEqual([[1, 2], true])
  app.project.write({ 'posts/a.js': null })
  await expect.poll(app.current).toEqual([[2], true])
})

describe('as the only plugin', () => {
  const build = (project) => bundle(project, { input: 'main.js', plugins: [glob({ root: project.root })] })

  test('watch mode sees files come and go, in a folder that does not exist yet', async () => {
    const project = createProject({ 'main.js': LISTING })
    const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [glob()] })
    const found = async () => (await importBuilt(project)).found
    await rebuild({ 'posts/a.js': 'export default 1', 'posts/b.js': 'export default 2' })
    await expect.poll(found).toEqual([1, 2])
    await rebuild({ 'posts/a.js': null })
    await expect.poll(found).toEqual([2])
  })

  test('any file name is found, by a glob and by a variable', async () => {
    const names = [
      ...new Set(
        fc.sample(
          fc.string({ unit: fc.constantFrom(..."ab '`$(){}[]!+@#%&=,;é图"), minLength: 1, maxLength: 8 }),
          seeded(60),
        ),
      ),
    ]
    const project = createProject({
      ...Object.fromEntries(names.map((name) => [`all/${name}.js`, `export default ${JSON.stringify(name)}`])),
      'main.js': `export const all = import.meta.glob('./all/*.js', { eager: true, import: 'default' }), load = (name) => import(\`./all/\${name}.js\`)`,
    })
    await bundle(project, { input: 'main.js', plugins: [glob()], output: { inlineDynamicImports: true } })
    const { all, load } = await importBuilt(project)
    expect(all).toEqual(Object.fromEntries(names.map((name) => [`./all/${name}.js`, name])))
    for (const name of names) expect((await load(name)).default).toBe(name)
  })

  test.each([
    [
      '\nimport.meta.glob(pattern)',
      'main.js:2:18: import.meta.glob needs a string literal, but got the variable `pattern`.\nWrite the pattern in the call',
    ],
    [
      `import.meta.glob('./*.js', { eager })`,
      'main.js:1:30: The options of import.meta.glob must be literals, but got the variable `eager`.',
    ],
    [`import.meta.glob('./*.js', { eagre: true })`, 'import.meta.glob has no option "eagre".\nDid you mean "eager"?'],
    [
      `import.meta.glob('./*.js', { eager: 'yes' })`,
      'The option "eager" of import.meta.glob cannot be "yes".\nSet it to a boolean.',
    ],
    [
      `import.meta.glob('pages/*.js')`,
      'main.js:1:1: The pattern "pages/*.js" starts in no folder.\nStart it with "./", "../", "/" or an alias.',
    ],
    [`import.meta.glob()`, 'import.meta.glob takes one or two arguments, but got 0.'],
  ])('%s is refused', async (code, message) => {
    await expect(build(createProject({ 'main.js': code }))).rejects.toThrow(message)
  })

  test('an import() with no extension gets a warning, unless it is marked', async () => {
    const project = createProject({
      'main.js': 'export const a = (n) => import(`./p/${n}`), b = (n) => import(/* @vite-ignore */ `./p/${n}`)',
    })
    expect((await build(project)).warnings).toEqual([
      expect.stringContaining('main.js:1:32: This import() cannot be bundled'),
    ])
  })
})

test.each(FEATURE_MODES)('%s: the name of an alias may look like a pattern', async (mode) => {
  const main = reporting(
    '',
    `Object.keys(import.meta.glob(['@[shop]/*.js', '@my/{a}/deep/[bc].js', '!@[shop]/no.js']))`,
  )
  const files = { 'items/a.js': '', 'items/no.js': '', 'items/deep/b.js': '', 'main.js': main }
  const options = ({ path }) => ({ resolve: { alias: { '@[shop]': path('items'), '@my/{a}': path('items') } } })
  expect(await runApp(mode, { files, options })).toEqual(['/items/a.js', '/items/deep/b.js'])
})
