import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import * as web from 'rollup-preset-web'
import { expect, test, vi } from 'vitest'
import { optimizeDeps } from '../../../../host/dev/deps/index.ts'
import { installed } from '../../../plugins/resolve/support.ts'
import { createApp } from '../../../support/app.ts'
import { htmlPage } from '../../../support/samples.ts'

const packages = (...names) =>
  Object.assign({}, ...names.map((name) => installed(name, {}, { 'index.js': `export default '${name}'` })))

async function optimize(project, options = {}, more = {}) {
  const config = { root: project.root, configFile: false, logLevel: 'silent', optimizeDeps: options, ...more }
  return optimizeDeps(await web.resolveConfig(config, 'serve'))
}

const namesOf = ({ optimized }) => Object.keys(optimized).sort()
const importBundle = ({ optimized }, name) => import(pathToFileURL(optimized[name].file).href)

test('the scan follows pages, components, globs, workers and aliases, and nothing else', async () => {
  const found = [
    'aliased',
    'globbed',
    'inline',
    'jsx',
    'lazy',
    'other-page',
    'svelte',
    'templated',
    'vue',
    'vue-src',
    'worker',
  ]
  const project = createApp({
    ...packages(...found, 'commented', 'typed', 'negated', 'raw', 'built', 'unused'),
    'index.html': htmlPage(
      `<script type="module">import 'inline'</script><!-- <script type="module">import 'commented'</script> -->`,
    ),
    'nested/page.html': '<script type="module" src="page.ts"></script>',
    'nested/page.ts': `import type { A } from 'typed'\nimport 'other-page'`,
    'dist/index.html': `<script type="module">import 'built'</script>`,
    'main.js': `import './App.vue'; import '@/B.svelte'; import './view'; import 'nickname'; import './raw.js?raw'; import 'missing'
      import.meta.glob(['@/[id]/*.js', './parts/*.js', '!**/no.js']); import(\`./locales/\${name}.js\`)
      new Worker(new URL('./worker.js', import.meta.url)) // import 'commented'`,
    'App.vue': `<script setup lang="ts" generic="T extends Map<a, b>">import a from 'vue'</script><script src="./src.js" />`,
    'src.js': `import 'vue-src'`,
    'lib/B.svelte': `<script context="module">import 'svelte'</script><p>it's</p>`,
    'view.tsx': `import {\n a } from 'jsx'\nexport default () => <p>it's {import('lazy')}</p>`,
    'raw.js': `import 'raw'`,
    'parts/yes.js': `import 'globbed'`,
    'parts/no.js': `import 'negated'`,
    'locales/en.js': `import 'templated'`,
    'worker.js': `import 'worker'`,
    'unused.js': `import 'unused'`,
  })
  const resolve = { alias: { '@': '/lib', nickname: 'aliased' } }
  const expected = [...found.filter((name) => name !== 'aliased'), 'nickname', 'react/jsx-dev-runtime'].sort()
  expect(namesOf(await optimize(project, {}, { resolve }))).toEqual(expected)
  expect(namesOf(await optimize(project, { entries: ['*used.js', 'parts/*', '!parts/no.js'] }))).toEqual([
    'globbed',
    'unused',
  ])
})

test('include takes deep paths, globs and chains, and warns of what it cannot find', async () => {
  const project = createApp({
    ...packages('scanned', 'outer'),
    ...installed('inner', {}, { 'index.js': `exports.a = 1` }, 'node_modules/outer/node_modules/inner'),
    ...installed('files', {}, { 'x/a.js': '', 'x/b.js': '', 'y.js': '' }),
    ...installed('mapped', { exports: { './icons/*': './dist/*.mjs' } }, { 'dist/up.mjs': '' }),
    'main.js': `import 'scanned'`,
  })
  const customLogger = { ...web.createLogger('silent'), warnOnce: vi.fn() }
  const include = ['outer > inner', 'files/y', 'files/x/*.js', 'mapped/icons/*', 'gone', 'outer']
  const metadata = await optimize(project, { include, noDiscovery: true, needsInterop: ['outer'] }, { customLogger })
  expect(namesOf(metadata)).toEqual([
    'files/x/a.js',
    'files/x/b.js',
    'files/y',
    'mapped/icons/up',
    'outer',
    'outer > inner',
  ])
  expect(await importBundle(metadata, 'outer > inner')).toMatchObject({ a: 1, default: { a: 1 } })
  expect(metadata.optimized.outer.needsInterop).toBe(true)
  expect(customLogger.warnOnce.mock.calls).toEqual([
    ['"gone" of optimizeDeps.include cannot be found. Install it, or remove it from the list.'],
  ])
})

test('options and plugins for esbuild and for Rolldown apply', async () => {
  const project = createApp({
    ...installed(
      'lib',
      {},
      {
        'index.js': `import a from 'for-esbuild'; import b from 'for-rolldown'; import c from './c.own'
        export default [a, b, c, ONE, TWO, process.env.NODE_ENV]`,
        'c.own': 'own',
      },
    ),
    'main.js': `import 'lib'`,
  })
  const setup = (build) => {
    build.onResolve({ filter: /^for-esbuild$/ }, ({ path }) => ({ path, namespace: 'test' }))
    build.onLoad({ filter: /^/, namespace: 'test' }, () => ({ contents: `export default 'esbuild'` }))
  }
  const forRolldown = {
    name: 'test',
    resolveId: (id) => (id === 'for-rolldown' ? '\0virtual' : null),
    load: (id) => (id === '\0virtual' ? `export default 'rolldown'` : null),
    transform: { filter: { id: /\.own$/ }, handler: (code) => `export default '${code}'` },
  }
  const metadata = await optimize(project, {
    extensions: ['.own'],
    esbuildOptions: { define: { ONE: '1' }, plugins: [{ name: 'test', setup }] },
    rolldownOptions: { transform: { define: { TWO: '2' } }, plugins: [forRolldown] },
  })
  expect((await importBundle(metadata, 'lib')).default).toEqual(['esbuild', 'rolldown', 'own', 1, 2, 'development'])
})

test('the cache is used until what it depends on changes, or it is damaged', async () => {
  const project = createApp({
    ...packages('lib'),
    'main.js': `import 'lib'`,
    'package-lock.json': '1',
    'patches/lib.patch': '1',
  })
  let { file } = (await optimize(project)).optimized.lib
  const isRebuilt = async (options) => {
    const before = file
    file = (await optimize(project, options)).optimized.lib.file
    return file !== before
  }
  const changes = {
    lockfile: () => project.write({ 'package-lock.json': '2' }),
    patch: () => project.write({ 'patches/lib.patch': '2' }),
    package: () => project.write({ 'node_modules/lib/index.js': 'export default 2' }),
    NODE_ENV: () => (process.env.NODE_ENV = 'staging'),
    bundle: () => writeFileSync(file, 'export def'),
    index: () => project.write({ 'node_modules/.rollup-web/deps/_metadata.json': '{"key":' }),
  }
  for (const [name, change] of Object.entries(changes)) {
    expect(await isRebuilt(), `before ${name}`).toBe(false)
    change()
    expect(await isRebuilt(), name).toBe(true)
  }
  expect(await isRebuilt({ force: true })).toBe(true)
  expect(await isRebuilt({ exclude: ['other'] })).toBe(true)
  expect(readdirSync(dirname(dirname(file)))).toHaveLength(6)
})

test('two runs at once both leave whole bundles and a usable cache', async () => {
  const project = createApp({ ...packages('lib'), 'main.js': `import 'lib'` })
  const runs = await Promise.all([optimize(project), optimize(project)])
  for (const metadata of runs) expect((await importBundle(metadata, 'lib')).default).toBe('lib')
  expect(runs.map(({ browserHash }) => browserHash)).toContain((await optimize(project)).browserHash)
})

test.each([
  ['once', {}, 1],
  ['again if it minifies', { minify: true }, 2],
])('esbuild runs %s for URLs of own files and a wrapper of plain CommonJS', async (_, options, expected) => {
  const located = (name) => `export const ${name} = () => new URL('./${name}.txt', import.meta.url)`
  const project = createApp({
    ...installed(
      'wrapper',
      { type: 'module' },
      {
        'index.js': `export { default } from './lib/core.js'; export * from './deep/b.js'\n${located('a')}`,
        'deep/b.js': located('b'),
        'lib/package.json': '{}',
        'lib/core.js': `module.exports = { default: 'inner' }`,
      },
    ),
    'main.js': `import 'wrapper'`,
  })
  let runs = 0
  const counter = { name: 'counter', setup: (build) => build.onStart(() => void runs++) }
  const { optimized } = await optimize(project, { esbuildOptions: { ...options, plugins: [counter] } })
  const { file } = optimized.wrapper
  const urls = [...readFileSync(file, 'utf8').matchAll(/new URL\("(.*?)"/g)].map(([, url]) =>
    resolve(dirname(file), url),
  )
  expect(urls).toEqual(['deep/b.txt', 'a.txt'].map((path) => resolve(project.root, 'node_modules/wrapper', path)))
  expect((await importBundle({ optimized }, 'wrapper')).default).toEqual({ default: 'inner' })
  expect(runs).toBe(expected)
})
