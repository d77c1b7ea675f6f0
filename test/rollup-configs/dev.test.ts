import { expect, test } from 'vitest'
import { createNeighbourProject, needsNeighbours } from '../neighbours/project.ts'
import { openPage, currentResult, resultOf } from '../support/browser.ts'
import { createProject } from '../support/project.ts'
import { htmlPage } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { buildConfig, devResult, serveConfig } from './config.ts'

needsNeighbours()

const withGlobal = (plugins, output = `format: 'iife'`) =>
  `{ input: root + '/main.js', external: ['kit'], output: { file: root + '/dist/main.js', ${output}, globals: { kit: 'Tools.Kit' } }, plugins: [${plugins}] }`

const KIT_USER = {
  'node_modules/kit/package.json': '{"name":"kit","version":"1.0.0"}',
  'node_modules/kit/index.js': `exports.from = 'package'`,
  'node_modules/addon/package.json': '{"name":"addon","version":"1.0.0"}',
  'node_modules/addon/index.js': `module.exports = require('kit').from`,
  'main.js': `import kit, { from } from 'kit'\nimport * as all from 'kit'\nimport addon from 'addon'\nglobalThis.result = [kit.from, from, all.from, addon]`,
}
const GLOBAL = `<script>window.Tools = { Kit: { from: 'page' } }</script>`

test.each(['web(quiet)', 'nodeResolve(), commonjs()'])(
  'with %s an external is the global of the page, in packages too',
  async (plugins) => {
    const project = createNeighbourProject({ ...KIT_USER, 'index.html': htmlPage(GLOBAL) })
    await buildConfig(project, withGlobal(plugins))
    project.write({ 'dist/index.html': htmlPage(GLOBAL) })
    const built = await resultOf(await openPage(await serveFolder(project.path('dist'))))
    expect([built, await devResult(project, withGlobal(plugins))]).toEqual([
      Array(4).fill('page'),
      Array(4).fill('page'),
    ])
  },
)

test("a library's demo page without the global gets the installed package", async () => {
  const project = createProject({ ...KIT_USER, 'index.html': htmlPage() })
  expect(await devResult(project, withGlobal('web(quiet)', `format: 'umd'`))).toEqual(Array(4).fill('package'))
})

test('a global that is missing is named', async () => {
  const project = createProject({
    'index.html': `<script type="module">import('/main.js').catch((error) => { globalThis.result = error.message })</script>`,
    'main.js': `import 'kit'`,
  })
  expect(await devResult(project, withGlobal('web(quiet)'))).toMatch(/no global Tools\.Kit.*"kit"/)
})

test('an external is loaded from its URL in output.paths', async () => {
  const project = createProject({ 'index.html': htmlPage(), 'main.js': `export { default } from 'kit'` })
  const text = `{ external: ['kit'], output: { dir: 'dist', paths: { kit: 'https://cdn.example/kit.js' } }, plugins: [web(quiet)] }`
  const server = await serveConfig(project, text)
  expect((await server.transformRequest('/main.js')).code).toContain('https://cdn.example/kit.js')
})

test.each([
  ['ROLLUP_WATCH', `{ output: {}, plugins: [env({ define: { WATCHES: process.env.ROLLUP_WATCH } })] }`],
  ['the watch flag', `({ watch }) => ({ output: {}, plugins: [env({ define: { WATCHES: watch } })] })`],
])('a config that tests %s is in watch mode', async (_name, text) => {
  const project = createProject({ 'index.html': htmlPage(), 'main.js': 'globalThis.result = WATCHES' })
  expect([await devResult(project, text), process.env.ROLLUP_WATCH]).toEqual([true, undefined])
})

test('of several builds, the one for browsers is served', async () => {
  const project = createNeighbourProject({ 'index.html': htmlPage(), 'main.js': 'globalThis.result = KIND' })
  const build = (kind, format, more = '') =>
    `{ input: 'main.js', output: { format: '${format}' }, plugins: [env({ define: { KIND: '"${kind}"' } }), ${more}] }`
  const builds = [build('types', 'es', 'dts()'), build('node', 'cjs'), build('browser', 'iife')]
  expect(await devResult(project, `[${builds}]`)).toBe('browser')
})

test('an edit reaches the page through @rollup/plugin-typescript', async () => {
  const project = createNeighbourProject({
    'index.html': htmlPage().replace('main.js', 'main.ts'),
    'tsconfig.json': '{"compilerOptions":{"module":"esnext","lib":["es5"],"types":[],"noCheck":true}}',
    'main.ts': 'globalThis.result = 1 as number',
  })
  const plugin = `typescript({ tsconfig: root + '/tsconfig.json', filterRoot: root })`
  const server = await serveConfig(project, `{ input: 'main.ts', output: {}, plugins: [${plugin}] }`)
  const page = await openPage(server.resolvedUrls.local[0])
  expect(await resultOf(page)).toBe(1)
  for (const value of [2, 3]) {
    project.write({ 'main.ts': `globalThis.result = ${value} as number` })
    await expect.poll(() => currentResult(page)).toBe(value)
  }
})

test('`export *` passes on the names of a global', async () => {
  const project = createProject({
    'index.html': htmlPage(GLOBAL),
    'main.js': `import { from } from './barrel.js'\nglobalThis.result = from`,
    'barrel.js': `export * from 'kit'`,
  })
  expect(await devResult(project, withGlobal('web(quiet)'))).toBe('page')
})

test.each([
  ['web(quiet)', '', `globalThis.result = require('./part.js')`],
  ['nodeResolve(), commonjs()', 'App', `module.exports = () => require('./part.js')`],
])('with %s a CommonJS entry is served', async (plugins, name, code) => {
  const project = createProject({
    'index.html': `<script src="dist/main.js"></script><script>globalThis.result ??= App()</script>`,
    'main.js': code,
    'part.js': `module.exports = 'part'`,
  })
  const text = `{ input: 'main.js', output: { file: root + '/dist/main.js', format: 'iife', name: '${name}' }, plugins: [${plugins}] }`
  expect(await devResult(project, text)).toBe('part')
})
