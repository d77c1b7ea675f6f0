import { rollup } from 'rollup'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import css from 'rollup-preset-web/css'
import { describe, expect, test } from 'vitest'
import { bundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { buildCss, BUNDLERS, partPlugin, rank } from './output/support.ts'

const BIG = 'x'.repeat(5000)
const NAMES = { assetFileNames: '[name][extname]' }
const ranksIn = (text) => [...text.matchAll(/z-index: ?(\d+)/g)].map(([, value]) => Number(value))
const importsOf = (code) => [...code.matchAll(/(?:import |from |require\()["']([^"']+)/g)].map(([, name]) => name)

describe.each([
  ['css()', (root) => css({ root })],
  ['web()', (root) => web({ root, logLevel: 'silent' })],
])("with %s and the last build's cache", (_name, plugin) => {
  /** Each call builds with fresh plugins, and gives the assets by name and the stylesheets that were transformed. */
  function cachedBuilds(project) {
    let cache
    return async (changes = {}) => {
      project.write(changes)
      const transformed = []
      const spy = { name: 'spy', transform: (_code, id) => void (id.endsWith('css') && transformed.push(id)) }
      const plugins = [spy, plugin(project.root)]
      const build = await rollup({ input: project.path('main.js'), cache, plugins, onwarn() {} })
      const { output } = await build.generate({ ...NAMES, dir: project.path('dist') })
      cache = build.cache
      await build.close()
      const files = output
        .filter(({ type }) => type === 'asset')
        .map((file) => [file.fileName, Buffer.from(file.source).toString()])
      return { ...Object.fromEntries(files), transformed }
    }
  }
  const appOf = (sheet, files) => createProject({ 'main.js': `import './${sheet}'; console.log(1)`, ...files })

  test.each([
    [
      'a Sass partial',
      'a.scss',
      { 'a.scss': `@use './part';`, '_part.scss': rank('a', 1) },
      { '_part.scss': rank('a', 2) },
      'z-index',
    ],
    [
      'an import of an import',
      'a.css',
      { 'a.css': `@import './b.css';`, 'b.css': `@import './c.css';`, 'c.css': rank('a', 1) },
      { 'c.css': rank('a', 2) },
      'z-index',
    ],
    [
      'a value of another module',
      'a.module.css',
      { 'a.module.css': `@value v from './b.css'; ${rank('a', 'v')}`, 'b.css': '@value v: 1;' },
      { 'b.css': '@value v: 2;' },
      'z-index',
    ],
    [
      'an inlined file',
      'a.css',
      { 'a.css': 'a { background: url(a.png) }', 'a.png': 'one' },
      { 'a.png': 'two' },
      btoa('two'),
    ],
    ['a file that was missing', 'a.css', { 'a.css': 'a { background: url(a.png) }' }, { 'a.png': 'two' }, btoa('two')],
    [
      'a new PostCSS config',
      'a.css',
      { 'a.css': rank('a', 1) },
      {
        'postcss.config.cjs': `module.exports = { plugins: [(root) => root.walkDecls((each) => { each.value = '2' })] }`,
      },
      'z-index',
    ],
  ])('a change of %s is seen', async (_what, sheet, files, changes, expected) => {
    const build = cachedBuilds(appOf(sheet, files))
    await build()
    const text = (await build(changes))['main.css']
    expect(text).toContain(expected)
    expect(ranksIn(text)).toEqual(expected === 'z-index' ? [2] : [])
  })

  test('an unchanged stylesheet is not compiled again, and its files are still emitted', async () => {
    const files = { 'a.scss': `@use './part';`, '_part.scss': 'a { background: url(a.png) }', 'a.png': BIG }
    const build = cachedBuilds(appOf('a.scss', files))
    const first = await build()
    expect([first.transformed.length, first['a.png']]).toEqual([1, BIG])
    expect(await build()).toEqual({ ...first, transformed: [] })
  })
})

describe.each(BUNDLERS)('%s', (bundler) => {
  const LIBRARY = {
    'main.js': `import './look.css'; export { card } from './ui/card.js'`,
    'ui/card.js': `import './look.css'; import names from './card.module.css'; export const card = names.card`,
    'look.css': rank('a', 1),
    'ui/look.css': rank('a', 2),
    'ui/card.module.css': rank('card', 3),
  }

  test.each(['extract', 'import', 'inject'].flatMap((delivery) => ['es', 'cjs'].map((format) => [delivery, format])))(
    'preserveModules with css %j in %s leaves no empty script and no broken import',
    async (delivery, format) => {
      const { files, read } = await buildCss(LIBRARY, {
        bundler,
        options: { css: delivery },
        output: { format, preserveModules: true },
      })
      const scripts = files.filter((name) => name.endsWith('.js'))
      expect(
        scripts.filter(
          (name) =>
            !read(name)
              .replace(/['"]use strict['"];|\/\/.*/g, '')
              .trim(),
        ),
      ).toEqual([])
      const targets = scripts.flatMap((name) =>
        importsOf(read(name)).map((to) => new URL(to, `file:///${name}`).pathname.slice(1)),
      )
      expect(files).toEqual(expect.arrayContaining([...new Set(targets)]))
      expect(targets.filter((name) => name.endsWith('.css'))).toHaveLength(delivery === 'import' ? 3 : 0)
      expect(ranksIn(files.map(read).join()).sort()).toEqual([1, 2, 3])
    },
  )

  describe.each(['es', 'cjs'])('imported stylesheets keep their place among external ones in %s', (format) => {
    /** The ranks and the externals that a consumer's bundler meets, in order. */
    function cascadeOf(read, name = 'main.js', seen = new Set()) {
      if (seen.has(name)) return []
      seen.add(name)
      if (name.startsWith('kit')) return [name]
      if (name.endsWith('.css')) return ranksIn(read(name))
      return importsOf(read(name)).flatMap((to) => cascadeOf(read, to.replace('./', ''), seen))
    }

    test.each([false, true])('with preserveModules: %s', async (preserveModules) => {
      const files = {
        'main.js': `import './a.css'; import 'kit/look.css'; import './b.css'; export * from './card.js'; import './d.css'`,
        'card.js': `import 'kit/css'; import './c.css'; export const card = () => 1`,
        ...Object.fromEntries([...'abcd'].map((name, index) => [`${name}.css`, rank(name, index + 1)])),
      }
      const { read } = await buildCss(files, {
        bundler,
        external: [/^kit/],
        options: { css: 'import' },
        output: { format, preserveModules },
      })
      expect(cascadeOf(read)).toEqual([1, 'kit/look.css', 2, 'kit/css', 3, 4])
    })

    test('and an external script divides no stylesheet', async () => {
      const files = {
        'main.js': `import './a.css'; import { x } from 'kit'; import './b.css'; x()`,
        'a.css': rank('a', 1),
        'b.css': rank('b', 2),
      }
      const built = await buildCss(files, {
        bundler,
        external: ['kit'],
        options: { css: 'import' },
        output: { format },
      })
      expect(built.files).toEqual(['main.css', 'main.js'])
    })
  })

  describe('css() listed twice', () => {
    const files = {
      'main.js': `import './a.css'; import { b } from './ui/b.css'; import './c.css'; console.log(b); import('./lazy.js')`,
      'lazy.js': `import './d.css'; import { e } from './ui/e.css'; console.log(e)`,
      'a.css': rank('a', 1),
      'ui/b.css': rank('b', 2),
      'c.css': rank('c', 3),
      'd.css': rank('d', 4),
      'ui/e.css': rank('e', 5),
    }
    async function build(general, special, isReversed) {
      const project = createProject(files)
      const plugins = [css(general), css({ include: '**/ui/**', modules: true, ...special })]
      const output = { ...NAMES, chunkFileNames: '[name].js' }
      await bundle(project, { bundler, input: 'main.js', output, plugins: isReversed ? plugins.reverse() : plugins })
      return Object.fromEntries(project.list().map((name) => [name, ranksIn(project.read(`dist/${name}`))]))
    }

    test.each([false, true])('writes each style once, in import order (reversed: %s)', async (isReversed) => {
      const none = { 'main.js': [], 'lazy.js': [] }
      expect(await build({}, {}, isReversed)).toEqual({ ...none, 'main.css': [1, 2, 3], 'lazy.css': [4, 5] })
      expect(await build({ output: 'app.css' }, { output: 'ui.css' }, isReversed)).toEqual({
        ...none,
        'app.css': [1, 3, 4],
        'ui.css': [2, 5],
      })
      expect(await build({ output: 'app.css' }, { inject: true }, isReversed)).toEqual({
        'app.css': [1, 3, 4],
        'main.js': [2],
        'lazy.js': [5],
      })
    })
  })

  test('a stylesheet that another plugin makes up is compiled, and never scoped or exported by a pattern', async () => {
    const files = { 'main.js': `import './ui/a.part'`, 'ui/a.part': '.a { background: url(./a.png) }', 'ui/a.png': BIG }
    const options = { modules: true, exportText: true, output: 'bundle.css', buildSourcemap: true }
    const { read } = await buildCss(files, { bundler, options, plugins: [partPlugin()] })
    expect(read('bundle.css')).toMatch(/^\.a\{background:url\("?(\.\/)?a\.png/)
    if (bundler === 'rollup') expect(JSON.parse(read('bundle.css.map')).sources).toEqual(['../ui/a.part'])
  })
})

test("Vue's plugin gets to scope a style also when it is listed after css()", async () => {
  const vue = {
    name: 'vue',
    resolveId: (id) => (id.includes('?vue') ? id : null),
    load: (id) => (id.includes('?vue') ? rank('a', 1) : null),
    transform: (code, id) => (id.includes('?vue') ? code.replace('.a', '.a[data-v]') : null),
  }
  const { read } = await buildCss({ 'main.js': `import 'A.vue?vue&type=style&index=0&lang.css'` }, { plugins: [vue] })
  expect(read('main.css')).toBe('.a[data-v]{z-index:1}\n')
})

test('each output of one build gets its own stylesheet and files', async () => {
  const project = createProject({
    'main.js': `import './a.css'; export const a = 1`,
    'a.css': 'a { background: url(a.png) }',
    'a.png': BIG,
  })
  const build = await rollup({ input: project.path('main.js'), plugins: [css({ css: 'import' })] })
  const formats = ['es', 'cjs', 'umd']
  await Promise.all(
    formats.map((format) => build.write({ ...NAMES, format, name: 'Kit', dir: project.path(`dist/${format}`) })),
  )
  const withStylesheet = ['a.png', 'main.css', 'main.js']
  expect(formats.map((format) => project.list(`dist/${format}`))).toEqual([
    withStylesheet,
    withStylesheet,
    ['a.png', 'main.js'],
  ])
  expect(project.read('dist/cjs/main.js')).toContain('require("./main.css")')
  expect(project.read('dist/umd/main.js')).toContain('background:url(')
})

test('one css() serves two builds at once, each with its own neighbours', async () => {
  const project = createProject({
    'main.js': `import './a.css'`,
    'a.css': 'a { background: url(big.png), url(small.png) }',
    'big.png': BIG,
    'small.png': 'x',
  })
  const shared = css()
  const start = (options) => rollup({ input: project.path('main.js'), plugins: [shared, assets(options)], onwarn() {} })
  const builds = await Promise.all([start({ base: '/one/', inlineLimit: 0 }), start({ base: '/two/' })])
  const outputs = await Promise.all(builds.map((build) => build.generate(NAMES)))
  const urls = outputs.map(({ output }) =>
    output.find(({ fileName }) => fileName === 'main.css').source.match(/\/\w+\/\w+\.png|data:/g),
  )
  expect(urls).toEqual([
    ['/one/big.png', '/one/small.png'],
    ['/two/big.png', 'data:'],
  ])
  await expect(rollup({ input: project.path('main.js'), plugins: [shared, shared] })).rejects.toThrow('List it once')
})
