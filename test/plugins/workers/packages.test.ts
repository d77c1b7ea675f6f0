import { readFileSync } from 'node:fs'
import commonjs from '@rollup/plugin-commonjs'
import { nodeResolve } from '@rollup/plugin-node-resolve'
import web from 'rollup-preset-web'
import json from 'rollup-preset-web/json'
import resolve from 'rollup-preset-web/resolve'
import workers from 'rollup-preset-web/workers'
import { describe, expect, test } from 'vitest'
import { createNeighbourProject, needsNeighbours } from '../../neighbours/project.ts'
import { startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { BUNDLERS, bundle, importBuilt } from '../../support/bundle.ts'
import { ROLLUP_CLI, startCli, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'

needsNeighbours()

const PACKAGES = {
  'node_modules/old/package.json': '{"name":"old","main":"index.js","browser":{"./where.js":"./browser.js"}}',
  'node_modules/old/index.js': `try { require('optional') } catch {}
    module.exports = { answer: require('./data.json').answer, where: require('./where'), mode: typeof (process.env.NODE_ENV ?? '') }`,
  'node_modules/old/data.json': '{"answer":42}',
  'node_modules/old/where.js': `module.exports = typeof require('node:os').EOL`,
  'node_modules/old/browser.js': `module.exports = 'browser'`,
  'node_modules/new/package.json': '{"name":"new","type":"module","exports":{"browser":"./b.js","node":"./n.js"}}',
  'node_modules/new/b.js': `export default 'browser'`,
  'node_modules/new/n.js': `export default 'node'`,
}
const USES_PACKAGES = `import old from 'old'; import fresh from 'new'; const result = [old.answer, old.where, old.mode, fresh];`
const IN_BROWSER = [42, 'browser', 'string', 'browser']

const starting = (name) =>
  `new Worker(new URL('./${name}', import.meta.url), { type: 'module' }).onmessage = ({ data }) => (globalThis.result = data)`
const APP = {
  ...PACKAGES,
  'main.js': starting('w.js'),
  'w.js': `import './job.js'`,
  'job.js': `${USES_PACKAGES} postMessage(result)`,
}
const THREAD = {
  ...PACKAGES,
  'job.js': `import { parentPort } from 'node:worker_threads'; ${USES_PACKAGES} parentPort.postMessage(result)`,
  'main.js': `import { Worker } from 'node:worker_threads'
    export default await new Promise((resolve, reject) => new Worker(new URL('./job.js', import.meta.url)).on('message', resolve).on('error', reject))`,
}
const IN_NODE = [42, 'string', 'string', 'node']
const ALONE = `import workers from 'rollup-preset-web/workers'
  export default { input: 'main.js', external: [/^node:/], output: { dir: 'dist' }, plugins: [workers()] }`

async function resultOfBuild(project) {
  project.write({ 'dist/index.html': htmlPage() })
  return resultOf(await openPage(await serveFolder(project.path('dist'))))
}

describe.each(BUNDLERS)('on %s', (bundler) => {
  const build = (project, options, others = [], input = {}) =>
    bundle(project, {
      bundler,
      input: 'main.js',
      plugins: [...others, workers({ root: project.root, ...options })],
      ...input,
    })

  test.each(['iife', 'es'])('an %s worker imports packages with no other plugin', async (format) => {
    const project = createProject(APP)
    const { warnings } = await build(project, { format })
    expect([await resultOfBuild(project), warnings]).toEqual([IN_BROWSER, []])
  })

  test('a thread holds its packages, as Node resolves them', async () => {
    const project = createProject(THREAD)
    await build(project)
    project.write({ node_modules: null })
    expect((await importBuilt(project)).default).toEqual(IN_NODE)
  })

  describe.each(['iife', 'es'])('with the format %s', (format) => {
    test.each([
      ['an import', { 'w.js': `import './a.js'`, 'a.js': `\nimport gone from 'gone'; f(gone)` }, 'a.js:2:18'],
      ['a lazy import', { 'w.js': `import('gone')` }, 'w.js:1:8'],
      ['a require', { 'w.js': `import './a.cjs'`, 'a.cjs': `f(require('gone'))` }, 'a.cjs:1:11'],
    ])('%s that cannot be found stops the build', async (_what, files, place) => {
      const project = createProject({ 'main.js': starting('w.js'), ...files })
      await expect(build(project, { format })).rejects.toThrow(
        new RegExp(`${place}: The worker ".*w\\.js" imports "gone", which cannot be found.\nInstall the package`),
      )
      expect(project.exists('dist')).toBe(false)
    })

    test('it stops with the preset too', async () => {
      const project = createProject({ 'main.js': starting('w.js'), 'w.js': `import gone from 'gone'; f(gone)` })
      const plugins = [web({ root: project.root, logLevel: 'silent', worker: { format } })]
      await expect(bundle(project, { bundler, input: 'main.js', plugins })).rejects.toThrow(/w\.js.*"gone"/s)
    })
  })

  test("Node's modules are refused in a web worker, and a URL in a classic script", async () => {
    const project = createProject({ 'main.js': starting('w.js'), 'w.js': `import fs from 'node:fs'; f(fs)` })
    await expect(build(project)).rejects.toThrow('imports "node:fs", which only Node has.')
    project.write({ 'w.js': `import kit from 'https://localhost/kit.js'; postMessage(kit)` })
    await expect(build(project)).rejects.toThrow('imports "https://localhost/kit.js", which a classic script cannot.')
  })

  test('a URL and a stated external stay imports', async () => {
    const project = createProject({
      'main.js': starting('w.js'),
      'w.js': `import a from 'data:text/javascript,export default 1'; import b from 'kit'; postMessage([a, b])`,
      'dist/kit.js': 'export default 2',
    })
    await build(project, { format: 'es', rollupOptions: { external: ['kit'], output: { paths: { kit: '/kit.js' } } } })
    expect(await resultOfBuild(project)).toEqual([1, 2])
  })

  test("the main build's plugins serve a worker, and see one build", async () => {
    const project = createProject({
      'main.js': starting('w.js'),
      'w.js': `import a from 'virtual'; postMessage([a, WORD])`,
    })
    const calls = []
    const own = {
      name: 'own',
      buildStart: () => void calls.push('start'),
      resolveId: (id) => (id === 'virtual' ? '\0virtual' : null),
      load: (id) => (id === '\0virtual' ? 'export default 1' : null),
      transform: (code) => ({ code: code.replace('WORD', '"word"'), map: null }),
      renderChunk: (code) => ({ code: `${code}\ndocument.title = ''`, map: null }),
      generateBundle: () => void calls.push('end'),
    }
    await build(project, {}, [own])
    expect([await resultOfBuild(project), calls]).toEqual([
      [1, 'word'],
      ['start', 'end'],
    ])
    await expect(build(project, { plugins: () => [] }, [own])).rejects.toThrow('imports "virtual"')
  })
})

test.each([
  ['node-resolve and commonjs', () => [nodeResolve({ browser: true }), commonjs()], undefined],
  ['node-resolve and json()', () => [nodeResolve({ browser: true }), json()], undefined],
  ['resolve()', ({ root }) => [resolve({ root }), json()], undefined],
  ['its own commonjs', () => [], () => [nodeResolve({ browser: true }), commonjs()]],
])('a worker imports packages beside %s', async (_name, others, plugins) => {
  const project = createProject(APP)
  await bundle(project, { input: 'main.js', plugins: [...others(project), workers({ root: project.root, plugins })] })
  expect(await resultOfBuild(project)).toEqual(IN_BROWSER)
})

test("the preset's workers get the plugins beside it, and not those in its options", async () => {
  const project = createProject({ 'main.js': starting('w.js'), 'w.js': `postMessage(['BESIDE', 'WITHIN'])` })
  const lowering = (name) => ({
    name,
    transform: (code) => ({ code: code.replace(name, name.toLowerCase()), map: null }),
  })
  const plugins = [web({ root: project.root, logLevel: 'silent', plugins: [lowering('WITHIN')] }), lowering('BESIDE')]
  await bundle(project, { input: 'main.js', output: { entryFileNames: 'main.js' }, plugins })
  expect(await resultOfBuild(project)).toEqual(['beside', 'WITHIN'])
})

test('a module worker stays a chunk of the main build if that can bundle it', async () => {
  const project = createProject({
    'main.js': `import './common.js'; ${starting('w.js')}`,
    'w.js': `import './common.js'; import kit from 'kit'; postMessage(kit)`,
    'common.js': `console.log('COMMON')`,
    'dist/kit.js': 'export default 2',
  })
  const plugins = [workers({ root: project.root, format: 'es' })]
  await bundle(project, { input: 'main.js', external: ['kit'], output: { paths: { kit: '/kit.js' } }, plugins })
  expect(await resultOfBuild(project)).toBe(2)
  expect(project.list().filter((name) => project.read(`dist/${name}`).includes('COMMON'))).toHaveLength(1)
})

test('in dev, a worker and a thread import packages with no other plugin', async () => {
  const app = createProject({ ...APP, 'index.html': htmlPage(), 'rollup.config.js': ALONE })
  const { url, server: own } = await startDev(app, { configFile: app.path('rollup.config.js') })
  expect(await resultOf(await openPage(url))).toEqual(IN_BROWSER)

  app.write({ 'page.js': `import 'old'` })
  await expect(own.transformRequest('/page.js')).rejects.toThrow('Cannot find "old"')

  const program = createProject({ ...THREAD, 'rollup.config.js': ALONE })
  const { server } = await startDev(program, { configFile: program.path('rollup.config.js') })
  expect((await server.ssrLoadModule('/main.js')).default).toEqual(IN_NODE)
})

describe.each([
  ['workers', '/workers'],
  ['web', ''],
])('with %s(), a worker has the TypeScript, aliases and constants of the config', (_name, subpath) => {
  test.each([
    ['typescript', `compile()`],
    ['babel', `compile({ babelHelpers: 'bundled', extensions: ['.ts'], presets: ['@babel/preset-typescript'] })`],
  ])('beside @rollup/plugin-%s', async (compiler, call) => {
    const compilerOptions = { module: 'esnext', target: 'es2022', moduleResolution: 'bundler', types: [], lib: ['es5'] }
    const project = createNeighbourProject({
      ...PACKAGES,
      'tsconfig.json': JSON.stringify({
        compilerOptions: { ...compilerOptions, noCheck: true },
        include: ['*.ts', 'src'],
      }),
      'index.html': htmlPage(),
      'main.js': starting('w.ts'),
      'w.ts': `import old from 'old'; import { Size } from '@/size.ts'
        const longName: unknown[] = [old.answer, Size.Large, __VERSION__]; postMessage(longName); postMessage(longName)`,
      'src/size.ts': 'export enum Size { Small, Large }',
      'rollup.config.js': `import alias from '@rollup/plugin-alias'
        import commonjs from '@rollup/plugin-commonjs'
        import compile from '@rollup/plugin-${compiler}'
        import nodeResolve from '@rollup/plugin-node-resolve'
        import replace from '@rollup/plugin-replace'
        import terser from '@rollup/plugin-terser'
        import ours from 'rollup-preset-web${subpath}'
        export default {
          input: 'main.js',
          output: { dir: 'dist', entryFileNames: 'main.js' },
          plugins: [
            alias({ entries: { '@': process.cwd() + '/src' } }),
            replace({ preventAssignment: true, __VERSION__: '"1.2"' }),
            nodeResolve({ browser: true }), commonjs(), ${call}, ours(), terser(),
          ],
        }`,
    })
    await succeed(project, [ROLLUP_CLI, '-c'])
    expect(await resultOfBuild(project)).toEqual([42, 1, '1.2'])
    const built = project.list().find((name) => /\bw-/.test(name))
    expect(readFileSync(project.path(`dist/${built}`), 'utf8')).not.toContain('longName')
    const { url } = await startCli(project, ['dev'])
    expect(await resultOf(await openPage(url))).toEqual([42, 1, '1.2'])
  })
})
