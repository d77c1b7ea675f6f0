import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import commonjs from '@rollup/plugin-commonjs'
import nodeResolve from '@rollup/plugin-node-resolve'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import css from 'rollup-preset-web/css'
import { describe, expect, test } from 'vitest'
import { startDev } from '../support/app.ts'
import { openPage, resultOf } from '../support/browser.ts'
import { bundle, importBuilt } from '../support/bundle.ts'
import { createNeighbourProject, needsNeighbours } from './project.ts'

needsNeighbours()

const NAMES = { assetFileNames: '[name][extname]' }
const rank = (name, value) => `.${name} { z-index: ${value} }`
const ranksIn = (text) => [...text.matchAll(/z-index: ?(\d+)/g)].map(([, value]) => Number(value))
const load = async (name) => (await import(pathToFileURL(createRequire(import.meta.url).resolve(name)).href)).default

test('css() works at every place among the usual plugins', async () => {
  const project = createNeighbourProject({
    'main.js': `import 'kit/look.css'; import 'old'; export { text, name } from './view.jsx'; export { typed } from './typed.ts'`,
    'view.jsx': `import './b.css'; import text from './c.css'; import { d } from './d.module.css'
      export const view = () => <p>it's {text}</p>; export { text, d as name }`,
    'typed.ts': `import text from './e.css?inline'; export const typed: string = text`,
    'styles.d.ts': `declare module '*?inline' { const text: string; export default text }`,
    'tsconfig.json':
      '{ "compilerOptions": { "module": "esnext", "target": "es2022", "types": [], "lib": ["es5"], "skipLibCheck": true } }',
    'node_modules/kit/package.json': '{ "exports": { "./look.css": "./dist/a.css" } }',
    'node_modules/kit/dist/a.css': rank('a', 1),
    'node_modules/old/package.json': '{}',
    'node_modules/old/index.js': `require('./old.css'); exports.old = 1`,
    'node_modules/old/old.css': rank('old', 2),
    'b.css': rank('b', 3),
    'c.css': rank('c', 7),
    'd.module.css': rank('d', 4),
    'e.css': rank('e', 8),
  })
  const [babel, typescript, terser] = await Promise.all(
    ['babel', 'typescript', 'terser'].map((name) => load(`@rollup/plugin-${name}`)),
  )
  const others = () => [
    nodeResolve(),
    typescript({ tsconfig: project.path('tsconfig.json'), filterRoot: project.root, outDir: project.path('dist') }),
    babel({ babelHelpers: 'bundled', cwd: project.root, presets: ['@babel/preset-react'] }),
    commonjs(),
    assets(),
    terser({ maxWorkers: 1 }),
  ]
  for (const place of [0, 2, 4, 6]) {
    const plugins = others().toSpliced(place, 0, css({ output: 'bundle.css', exportText: { exclude: /node_modules/ } }))
    const { warnings } = await bundle(project, { input: 'main.js', plugins })
    const { text, typed, name } = await importBuilt(project)
    const styles = project.read('dist/bundle.css')
    expect([place, warnings, ranksIn(styles), ranksIn(text + typed)]).toEqual([place, [], [1, 2, 3, 4], [7, 8]])
    expect(styles).toContain(`.${name}{`)
  }
})

test.each([{ inject: true }, { output: 'bundle.css' }])('css(%j) adds nothing to a build of types', async (options) => {
  const project = createNeighbourProject({
    'main.d.ts': `import './a.css'\nexport declare const a: number`,
    'a.css': rank('a', 1),
  })
  const dts = await load('rollup-plugin-dts')
  for (const plugins of [
    [css(options), dts()],
    [dts(), css(options)],
  ]) {
    await bundle(project, { input: 'main.d.ts', output: { entryFileNames: 'main.d.ts' }, plugins })
    expect(project.list()).toEqual(['main.d.ts'])
    expect(project.read('dist/main.d.ts').trim()).toBe('declare const a: number\n\nexport { a };')
  }
})

describe.each([
  ['rollup-plugin-postcss', { extract: 'old.css' }],
  ['rollup-plugin-css-only', { output: 'old.css' }],
])('a leftover %s', (name, options) => {
  const files = {
    'main.js': `import './a.css'; import './b.module.css'; import text from './c.css?inline'; console.log(text)`,
    'a.css': rank('a', 1),
    'b.module.css': rank('b', 2),
    'c.css': rank('c', 3),
  }

  test.each([
    ['before css()', (old) => [old, css()]],
    ['after css()', (old) => [css(), old]],
    ['before web()', (old, root) => [old, web({ root, logLevel: 'warn' })]],
    ['after web()', (old, root) => [web({ root, logLevel: 'warn' }), old]],
  ])('%s keeps its stylesheets, with one warning that names both', async (_place, plugins) => {
    const project = createNeighbourProject(files)
    const old = (await load(name))(options)
    const { warnings } = await bundle(project, {
      input: 'main.js',
      output: { ...NAMES, entryFileNames: 'main.js' },
      plugins: plugins(old, project.root),
    })
    expect(warnings).toEqual([expect.stringMatching(new RegExp(`${name}.*css\\(\\) of rollup-preset-web`))])
    expect(project.list()).toEqual(['main.js', 'old.css'])
    expect(ranksIn(project.read('dist/old.css'))).toEqual([1, 2])
    expect(ranksIn(project.read('dist/main.js'))).toEqual([3])
  })

  test('that is limited to other files gets no warning', async () => {
    const project = createNeighbourProject(files)
    const old = (await load(name))({ ...options, include: /a\.css$/ })
    const { warnings } = await bundle(project, {
      input: 'main.js',
      output: NAMES,
      plugins: [css({ exclude: '**/a.css' }), old],
    })
    expect([warnings, ...['old.css', 'main.css'].map((file) => ranksIn(project.read(`dist/${file}`)))]).toEqual([
      [],
      [1],
      [2],
    ])
  })

  test("that takes a page's <style> stops the build, since the style would be lost", async () => {
    const project = createNeighbourProject({ 'index.html': `<style>${rank('a', 1)}</style>` })
    const plugins = [web({ root: project.root, logLevel: 'silent' }), (await load(name))(options)]
    await expect(bundle(project, { plugins })).rejects.toThrow(new RegExp(`${name}.*css\\(\\) of rollup-preset-web`))
  })
})

test('in dev, the styles that rollup-plugin-postcss injects apply, and the warning names both', async () => {
  const project = createNeighbourProject({
    'index.html': '<body><script type="module" src="/main.js"></script>',
    'main.js': `import names from './a.module.css'; document.body.className = names.a; globalThis.result = getComputedStyle(document.body).zIndex`,
    'a.module.css': rank('a', 1),
  })
  const warnings = []
  const warn = (message) => warnings.push(message)
  const customLogger = { info() {}, warn, warnOnce: warn, error: warn }
  const { url } = await startDev(project, { customLogger, plugins: [(await load('rollup-plugin-postcss'))()] })
  expect(await resultOf(await openPage(url))).toBe('1')
  expect(warnings.join()).toMatch(/rollup-plugin-postcss.*css\(\) of rollup-preset-web.*dev server/)
})

test('a plugin that makes a script of plain CSS gets the compiled stylesheet, and keeps it', async () => {
  const project = createNeighbourProject({
    'main.js': `import text from './a.scss'; console.log(text)`,
    'a.scss': '$a: 1; .a { z-index: $a }',
  })
  const lit = {
    name: 'lit',
    transform: (code, id) => (id.endsWith('.scss') ? `export default ${JSON.stringify(code)}` : null),
  }
  const output = { entryFileNames: 'main.js' }
  await bundle(project, { input: 'main.js', output, plugins: [web({ root: project.root, logLevel: 'silent' }), lit] })
  expect([project.list(), ranksIn(project.read('dist/main.js'))]).toEqual([['main.js'], [1]])
})
