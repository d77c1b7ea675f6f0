import fc from 'fast-check'
import { rollup } from 'rollup'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import css from 'rollup-preset-web/css'
import { expect, test } from 'vitest'
import { openPage, resultOf } from '../support/browser.ts'
import { BUNDLERS, bundle, importBuilt } from '../support/bundle.ts'
import { createProject } from '../support/project.ts'
import { seeded } from '../support/properties.ts'
import { htmlPage, large, PROBES } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { buildConfig, builtResult, devResult } from './config.ts'

const config = (plugins, input = 'main.js') =>
  `{ input: root + '/${input}', output: { dir: root + '/dist', entryFileNames: 'main.js' }, plugins: [${plugins}] }`

test('our plugins work in any order', async () => {
  const project = createProject({
    'index.html': '<!doctype html><body><script type="module" src="/main.tsx"></script>',
    'probes.js': PROBES,
    'node_modules/old/package.json': '{"name":"old","version":"1.0.0"}',
    'node_modules/old/index.js': `exports.n = require('./n.json')`,
    'node_modules/old/n.json': '42',
    'tsconfig.json': '{"compilerOptions":{"jsx":"react","jsxFactory":"h"}}',
    'a.png': large('png'),
    'a.module.css': '.a { top: 3px; position: relative }',
    'pages/one.ts': 'export default 1 as number',
    'job.ts': `import { n } from 'old'\npostMessage(n as number)`,
    'main.tsx': `import { computed, fetchText, firstMessage } from './probes.js'
import { n } from 'old'
import look from './a.module.css'
const h = (_tag: string, _props: null, text: string) => text
const text = <p>don't</p>
const pages = import.meta.glob<number>('./pages/*.ts', { eager: true, import: 'default' })
const url: URL = new URL('./a.png', import.meta.url)
const worker = new Worker(new URL('./job.ts', import.meta.url), { type: 'module' })
Promise.all([fetchText(url), firstMessage(worker)]).then(([png, message]) => {
  globalThis.result = [n, computed(look.a, 'top'), text, pages, WORD as string, png.slice(0, 3), message]
})`,
  })
  const expected = [42, '3px', "don't", { './pages/one.ts': 1 }, 'word', 'png', 42]
  const all = ['assets', 'glob', 'json', 'minify', 'resolve', 'transpile', 'wasm', 'workers']
    .map((name) => `${name}({ root })`)
    .concat(`env({ root, define: { WORD: '"word"' } })`, `css({ root, css: 'inject' })`)
  const shuffles = fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), seeded(4))
  for (const order of [all, all.toReversed(), ...shuffles]) {
    await buildConfig(project, config(order, 'main.tsx'))
    project.write({ 'dist/index.html': htmlPage() })
    const built = await resultOf(await openPage(await serveFolder(project.path('dist'))))
    expect([built, await devResult(project, config(order, 'main.tsx'))], order.join()).toEqual([expected, expected])
  }
})

test.each(['react(), web(quiet)', 'react(), resolve({ root }), transpile({ root }), env({ root })'])(
  'Fast Refresh may be listed ahead of the compiler: %s',
  async (plugins) => {
    const project = createProject({
      'index.html': '<!doctype html><body><script type="module" src="/main.jsx"></script>',
      'App.jsx': `export function App() { globalThis.result = 'rendered'; return <p>don't</p> }`,
      'main.jsx': `import { createRoot } from 'react-dom/client'\nimport { App } from './App.jsx'\ncreateRoot(document.body).render(<App />)`,
    })
    expect(await devResult(project, config(plugins, 'main.jsx'))).toBe('rendered')
  },
)

test.each(['web(quiet)', 'assets({ root })'])('instances with `include` take their files ahead of %s', async (rest) => {
  const svg = (id) => `<svg xmlns="http://www.w3.org/2000/svg" id="${id}"/>`
  const project = createProject({
    'index.html': htmlPage(),
    'icons/a.svg': svg('a'),
    'b.glb': 'model',
    'c.svg': svg('c'),
    'main.js': `import a from './icons/a.svg'\nimport b from './b.glb'\nimport c from './c.svg'\nglobalThis.result = [a, b, c].map((url) => url.startsWith('data:'))`,
  })
  const own = ['icons/**', '**/*.glb'].map((include) => `assets({ root, include: '${include}', inlineLimit: 0 })`)
  for (const plugins of [
    [...own, rest],
    [rest, ...own],
  ]) {
    await buildConfig(project, config(plugins))
    expect([await builtResult(project), await devResult(project, config(plugins))], plugins.join()).toEqual([
      [false, false, true],
      [false, false, true],
    ])
  }
})

test.each([['**/*.{glb,hdr}'], [/\.(?:glb|hdr)$/], [['**/*.glb', /\.hdr$/]]])(
  '`include` of %s makes assets of new types',
  async (include) => {
    const project = createProject({
      'a.glb': 'a',
      'b.hdr': 'b',
      'main.js': `export { default as a } from './a.glb'\nexport { default as b } from './b.hdr'`,
    })
    await bundle(project, { input: 'main.js', plugins: [assets({ root: project.root, include })] })
    expect(Object.values(await importBuilt(project))).toEqual([
      expect.stringMatching(/^data:/),
      expect.stringMatching(/^data:/),
    ])
  },
)

test.each(['src/**', 'src/*.{js,png}'])('`include` of %s leaves scripts alone', async (include) => {
  const project = createProject({ 'src/a.js': 'export default 1', 'main.js': `export { default } from './src/a.js'` })
  await bundle(project, { input: 'main.js', plugins: [assets({ root: project.root, include })] })
  expect((await importBuilt(project)).default).toBe(1)
})

const TWO_BUILDS = Object.fromEntries(
  ['a', 'b'].flatMap((name) => [
    [`${name}.js`, `import './${name}.css'\nexport { default } from './${name}.png'`],
    [`${name}.css`, `.${name} { top: 0 }`],
    [`${name}.png`, large(name)],
  ]),
)
const NAMES = { entryFileNames: '[name].js', assetFileNames: '[name][extname]' }

test.each([
  ['the preset', (root) => [web({ root, logLevel: 'silent' })]],
  ['single plugins', (root) => [assets({ root }), css({ root })]],
])('the same objects of %s serve two builds at once', async (_kind, make) => {
  const project = createProject(TWO_BUILDS)
  const plugins = make(project.root)
  const builds = await Promise.all(['a', 'b'].map((name) => rollup({ input: project.path(`${name}.js`), plugins })))
  const files = await Promise.all(builds.map(async (build) => (await build.generate(NAMES)).output))
  expect(files.map((output) => output.map(({ fileName }) => fileName).sort())).toEqual([
    ['a.css', 'a.js', 'a.png'],
    ['b.css', 'b.js', 'b.png'],
  ])
})

test.each(BUNDLERS)('the same objects serve two builds in turn on %s', async (bundler) => {
  const project = createProject(TWO_BUILDS)
  const plugins = [assets({ root: project.root }), css({ root: project.root })]
  for (const name of ['a', 'b']) {
    await bundle(project, {
      bundler,
      input: `${name}.js`,
      plugins,
      output: { ...NAMES, dir: project.path(`dist/${name}`) },
    })
  }
  expect(project.list()).toEqual(['a/a.css', 'a/a.js', 'a/a.png', 'b/b.css', 'b/b.js', 'b/b.png'])
})

test('two web() in a list are one, with the options of both', async () => {
  const project = createProject({
    'index.html': htmlPage(),
    'main.js': `import text from './a.css'\nglobalThis.result = [FIRST, text.includes('top')]`,
    'a.css': 'a { top: 0 }',
  })
  const plugins = `web({ ...quiet, define: { FIRST: '1' } }), web({ css: { exportText: true } })`
  const text = `{ input: root + '/main.js', output: { file: root + '/dist/main.js' }, plugins: [${plugins}] }`
  expect(await buildConfig(project, text)).toEqual([])
  expect([await builtResult(project), await devResult(project, text)]).toEqual([
    [1, true],
    [1, true],
  ])
})
