import { cpSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import json from 'rollup-preset-web/json'
import wasm from 'rollup-preset-web/wasm'
import workers from 'rollup-preset-web/workers'
import { describe, expect, test } from 'vitest'
import { buildApp, createApp } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { BUNDLERS, bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { large, reporting } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'
import { timesWasm } from '../../support/wasm.ts'

const starting = (name) => `globalThis.start = () => new Worker(new URL('./${name}', import.meta.url))\n`
const contentsOf = (project) => Object.fromEntries(project.list().map((name) => [name, project.read(`dist/${name}`)]))

describe.each(BUNDLERS)('%s', (bundler) => {
  const build = (project, { plugins = [], options, output } = {}) =>
    bundle(project, {
      bundler,
      input: 'main.js',
      output,
      plugins: [workers({ root: project.root, ...options }), ...plugins],
    })

  test.each(['es', 'iife', 'umd'])('a worker gets copies of the other features, in %s output', async (format) => {
    const project = createProject({
      'a.png': large('a'),
      'b.json': '"b"',
      'w.js': `import a from './a.png'; import b from './b.json'; postMessage([a, b])`,
      'main.js': `import a from './a.png'
        setTimeout(() => {
          new Worker(new URL('./w.js', import.meta.url)).onmessage = ({ data }) => (globalThis.result = [data[0] === a, data[1]])
        })`,
      'dist/index.html': `<script ${format === 'es' ? 'type="module"' : ''} src="lib/js/main.js"></script>`,
    })
    const output = { format, dir: project.path('dist/lib'), entryFileNames: 'js/main.js' }
    const { warnings } = await build(project, { plugins: [assets({ root: project.root }), json()], output })
    expect(await resultOf(await openPage(await serveFolder(project.path('dist'))))).toEqual([true, 'b'])
    expect([project.list('dist/lib').length, warnings]).toEqual([3, []])
  })

  test('names follow content through a cycle, wherever the project lies', async () => {
    const files = { 'main.js': starting('a.js'), 'a.js': starting('b.js'), 'b.js': starting('a.js') }
    const built = async (changes, dir) => {
      const project = createProject({ ...files, ...changes }, { dir })
      await build(project, { output: bundler === 'rolldown' ? { minify: true } : {}, options: minified })
      return contentsOf(project)
    }
    const minified = bundler === 'rolldown' ? { rollupOptions: { output: { minify: true } } } : {}
    const first = await built({})
    expect(await built({}, 'else/where')).toEqual(first)
    const changed = await built({ 'b.js': `${starting('a.js')}console.log(1)` })
    expect(Object.keys(changed).filter((name) => name in first)).toEqual(['main.js'])
  })

  test("a worker's source map leads to its source", async () => {
    const project = createProject({ 'main.js': starting('src/w.js'), 'src/w.js': `\n\nconsole.log('here')` })
    await build(project, { output: { sourcemap: true, dir: project.path('dist/deep') } })
    const name = project.list().find((each) => /w-\w+\.js$/.test(each))
    const lines = project.read(`dist/${name}`).split('\n')
    const line = lines.findIndex((each) => each.includes('here'))
    const map = new TraceMap(project.read(`dist/${name}.map`))
    const place = originalPositionFor(map, { line: line + 1, column: lines[line].indexOf('console') })
    expect(place).toMatchObject({ source: '../../../src/w.js', line: 3 })
    expect(lines.at(-2)).toBe(`//# sourceMappingURL=${name.split('/').at(-1)}.map`)
  })

  test('a worker that only dead code starts is not written', async () => {
    const project = createProject({
      'w.js': 'postMessage(1)',
      'main.js': `import W from './w.js?worker'; console.log(1)`,
    })
    await build(project)
    expect(project.list()).toEqual(['main.js'])
  })

  test('a thread runs from an ordinary build', async () => {
    const project = createProject({
      'job.js': `import { parentPort } from 'node:worker_threads'; parentPort.postMessage('done')`,
      'main.js': `import threads from 'node:worker_threads'
        export default await new Promise((resolve) => new threads.Worker(new URL('./job.js', import.meta.url)).on('message', resolve))`,
    })
    await build(project)
    expect((await importBuilt(project)).default).toBe('done')
  })

  test('bad input is named, with a remedy', async () => {
    const failure = (files, settings) => expect(build(createProject(files), settings)).rejects
    await failure({ 'main.js': starting('gone.js') }).toThrow(
      'main.js:1:37: The script "./gone.js" does not exist.\n' +
        'Correct the path, or put /* @vite-ignore */ before it if the file is there only at run time.',
    )
    await failure({ 'main.js': starting('bad.js'), 'bad.js': 'let = = 1' }).toThrow(/bad\.js/)
    const inlining = `import W from './w.js?worker&inline'; new W()`
    await failure({ 'main.js': inlining, 'w.js': inlining }).toThrow(
      'w.js: This inline worker would have to contain itself, because it starts itself or a worker that starts it.',
    )
    const twins = { 'main.js': starting('a/w.js') + starting('b/w.js'), 'a/w.js': 'f(1)', 'b/w.js': 'f(2)' }
    await failure(twins, { options: { rollupOptions: { output: { entryFileNames: '[name].js' } } } }).toThrow(
      'Two different files would be written to "w.js", and one of them belongs to a worker.',
    )
    const importing = { 'main.js': `import W from './w.js?worker'; new W()`, 'w.js': 'f()' }
    await failure(importing, { options: { format: 'es' }, output: { format: 'cjs' } }).toThrow(
      'Workers share chunks with the main build, which needs the output format "es", not "cjs".',
    )
  })
})

test('a library ships files that the bundlers of its users follow', async () => {
  const library = createProject({
    'pic.png': 'pic',
    'times.wasm': timesWasm(),
    'w.js': `import pic from './pic.png'; fetch(pic).then((response) => response.text()).then(postMessage)`,
    'main.js': `export { default as pic } from './pic.png'
      export { default as init } from './times.wasm?init'
      export { default as Imported } from './w.js?worker'
      export { default as Inlined } from './w.js?worker&inline'
      export const start = () => new Worker(new URL('./w.js', import.meta.url), { type: 'module' })`,
  })
  await bundle(library, {
    input: 'main.js',
    plugins: [assets({ root: library.root, library: true }), wasm(), workers()],
  })
  expect(library.list().map((name) => name.split('.').at(-1))).toEqual(['png', 'wasm', 'js', 'js'])

  const app = createApp({
    'node_modules/lib/package.json': '{"name":"lib","type":"module","exports":"./main.js"}',
    'main.js': reporting(
      `import { Imported, Inlined, init, pic, start } from 'lib'`,
      `[await fetchText(pic), (await init()).exports.times(2, 3), ...(await Promise.all([new Imported(), new Inlined(), start()].map(firstMessage)))]`,
    ),
  })
  cpSync(library.path('dist'), app.path('node_modules/lib'), { recursive: true })
  const config = { root: app.root, logLevel: 'silent', build: { assetsInlineLimit: 0 } }
  for (const build of [() => buildApp(app, config), async () => (await import('vite')).build(config)]) {
    await build()
    expect(await resultOf(await openPage(await serveFolder(app.path('dist'))))).toEqual(['pic', 6, 'pic', 'pic', 'pic'])
    app.write({ dist: null })
  }
})

test.each(['iife', 'es'])('watch mode follows nested %s workers, through an error too', async (format) => {
  const start = (name) => starting(name).replace('url))', `url), { type: 'module' })`)
  const project = createProject({
    'main.js': start('a.js'),
    'a.js': start('b.js'),
    'b.js': `import './word.js'`,
    'word.js': `console.log('one')`,
  })
  const plugins = () => [workers({ root: project.root, format })]
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: plugins() })
  expect(await rebuild({ 'word.js': 'let = = 1' })).toBeInstanceOf(Error)
  expect(await rebuild({ 'word.js': `console.log('two')` })).toBeUndefined()
  project.write({ dist: null })
  await rebuild({ 'word.js': `console.log('three')` })
  const watched = contentsOf(project)
  project.write({ dist: null })
  await bundle(project, { input: 'main.js', plugins: plugins() })
  expect(watched).toEqual(contentsOf(project))
  expect(Object.values(watched).join()).toContain('three')
})

test('watch mode bundles again only the workers that a change may concern', async () => {
  const project = createProject({
    'main.js': `import A from './a.js?worker'; import B from './b.js?worker'; import './page.js'; new A(); new B()`,
    'page.js': 'console.log(1)',
    'a.js': `import Inner from './inner.js?worker&inline'; new Inner()`,
    'inner.js': `postMessage('one')`,
    'b.js': 'postMessage(1)',
    'settings.txt': '1',
  })
  const bundled = []
  const spy = { name: 'spy', buildStart: ({ input }) => void bundled.push(/\w+(?=\.js$)/.exec(input[0])[0]) }
  const settings = {
    name: 'settings',
    buildStart() {
      this.addWatchFile(project.path('settings.txt'))
    },
  }
  const plugins = () => [workers({ root: project.root, plugins: () => [spy] }), settings]
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: plugins() })
  async function bundledAfter(changes) {
    bundled.length = 0
    project.write({ dist: null })
    expect(await rebuild(changes)).toBeUndefined()
    return [...new Set(bundled)].sort()
  }
  expect(await bundledAfter({ 'settings.txt': '2' })).toEqual(['a', 'b', 'inner'])
  expect(await bundledAfter({ 'b.js': 'postMessage(2)' })).toEqual(['b'])
  expect(await bundledAfter({ 'inner.js': `postMessage('two')` })).toEqual(['a', 'inner'])
  expect(await bundledAfter({ 'page.js': 'console.log(2)' })).toEqual([])
  const watched = contentsOf(project)
  project.write({ dist: null })
  await bundle(project, { input: 'main.js', plugins: plugins() })
  expect(watched).toEqual(contentsOf(project))
})

test("a rebuild sees the new files of a worker's glob", async () => {
  const project = createApp({
    'main.js': `import Work from './work.js?worker'; new Work()`,
    'work.js': `postMessage(Object.keys(import.meta.glob('./list/*.js')))`,
    'list/first.js': '',
  })
  const { rebuild } = await watchBundle(project, { plugins: [web({ root: project.root, logLevel: 'silent' })] })
  await rebuild({ 'list/second.js': '', 'main.js': `${project.read('main.js')}; console.log(1)` })
  expect(Object.values(contentsOf(project)).join()).toContain('second.js')
})
