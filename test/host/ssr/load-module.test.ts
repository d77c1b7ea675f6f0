import { symlinkSync } from 'node:fs'
import { createServer, moduleRunnerTransform, runnerImport } from 'rollup-preset-web'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, test } from 'vitest'
import { installed } from '../../plugins/resolve/support.ts'
import { startDev } from '../../support/app.ts'
import { createProject } from '../../support/project.ts'

const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  )

test('a module runs once, and again when something below it changes or the server restarts', async () => {
  const project = createProject({
    'entry.ts': `export { word } from './word.ts'; export { state } from './state.js'; export const hot = import.meta.hot`,
    'word.ts': `export const word: string = 'one'`,
    'state.js': `export const state = {}`,
  })
  const { server } = await startDev(project)
  const [first, same] = await Promise.all(
    ['/entry.ts', project.path('entry.ts')].map((url) => server.ssrLoadModule(url)),
  )
  expect([first === same, first.word, first.hot]).toEqual([true, 'one', undefined])
  expect(await server.ssrLoadModule('./entry.ts')).toBe(first)
  expect(await server.ssrLoadModule('entry.ts')).toBe(first)
  const node = await server.moduleGraph.getModuleByUrl('/entry.ts', true)
  expect([node.ssrModule === first, node.ssrTransformResult.deps]).toEqual([true, ['/word.ts', '/state.js']])
  expect((await server.moduleGraph.getModuleByUrl('/state.js', true)).ssrModule.state).toBe(first.state)

  project.write({ 'word.ts': `export const word = 'two'` })
  await expect.poll(async () => (await server.ssrLoadModule('/entry.ts')).word).toBe('two')
  expect((await server.ssrLoadModule('/entry.ts')).state).toBe(first.state)

  await server.restart()
  expect((await server.ssrLoadModule('/entry.ts')).state).not.toBe(first.state)
})

test('a change that an importer accepts still reaches a caller that takes no hot updates', async () => {
  const project = createProject({
    'entry.js': `export { word } from './store.js'`,
    'store.js': `export { word } from './word.js'; import.meta.hot?.accept('./word.js', () => {})`,
    'word.js': `export const word = 'one'`,
  })
  const { server } = await startDev(project)
  const load = async () => (await server.ssrLoadModule('/entry.js')).word
  expect(await load()).toBe('one')
  project.write({ 'word.js': `export const word = 'two'` })
  await expect.poll(load).toBe('two')
})

test('each kind of error has its source position, and the fix needs no restart', async () => {
  const project = createProject(
    { 'entry.js': `export { word } from './word.ts'`, 'other.js': `export {}` },
    { dir: 'a (b) é' },
  )
  const { server } = await startDev(project)
  const failure = () => failureOf(server.ssrLoadModule('/entry.js'))
  const report = async () => (await failure())?.stack ?? ''
  expect((await failure()).loc).toMatchObject({ file: project.path('entry.js'), line: 1 })

  const faults = {
    'word.ts:3:21': `type A = 1\n\nexport const word = )`,
    'word.ts:4:7': `interface A {\n}\nexport const word = 1\nthrow new Error('at load')`,
    'word.ts:2:8': `export const word = 1\nimport './missing.js'`,
    'word.ts:3:1': `type A = 1\nexport const word = 1\nimport { absent } from './other.js'; absent()`,
  }
  for (const [place, code] of Object.entries(faults)) {
    project.write({ 'word.ts': code })
    await expect.poll(report).toContain(place)
    project.write({ 'word.ts': `export const word = '${place}'` })
    await expect.poll(() => server.ssrLoadModule('/entry.js').then(({ word }) => word, String)).toBe(place)
  }
  expect((await failureOf(server.ssrLoadModule('/nothing.js'))).code).toBe('ERR_LOAD_URL')
})

test('import() of a package that is not installed rejects when it runs, as in Node', async () => {
  const project = createProject({
    'entry.js': `export const attempt = () => import('optional').then((all) => all.default, (error) => error)`,
  })
  const { server } = await startDev(project)
  const { attempt } = await server.ssrLoadModule('/entry.js')
  expect(await attempt()).toMatchObject({
    code: 'ERR_MODULE_NOT_FOUND',
    message: expect.stringContaining('entry.js: Cannot find "optional"'),
  })
  project.write(installed('optional', {}, { 'index.js': `module.exports = 'installed'` }))
  expect(await attempt()).toBe('installed')
})

test('a stack that another tool has formatted is fixed, once', async () => {
  const project = createProject({
    'entry.ts': `interface A {\n}\nexport const fail = (): Error =>\n  new Error('late')`,
  })
  const { server } = await startDev(project)
  const { fail } = await server.ssrLoadModule('/entry.ts')
  const { prepareStackTrace } = Error
  Error.prepareStackTrace = (error, frames) => [error, ...frames].join('\n    at ')
  const error = fail()
  const raw = error.stack
  Error.prepareStackTrace = prepareStackTrace

  const place = `${project.path('entry.ts')}:4:3`
  expect(raw).not.toContain(place)
  server.ssrFixStacktrace(error)
  server.ssrFixStacktrace(error)
  expect(error.stack).toContain(place)
  expect(server.ssrRewriteStacktrace(raw)).toBe(error.stack)
})

const CONDITIONAL = {
  ...installed(
    'which',
    {
      type: 'module',
      exports: { mine: './mine.js', worker: './worker.js', browser: './browser.js', node: './node.js' },
    },
    Object.fromEntries(
      ['mine', 'worker', 'browser', 'node'].map((name) => [
        `${name}.js`,
        `export default ['${name}', Boolean(import.meta.env?.SSR)]`,
      ]),
    ),
  ),
  'entry.js': `export { default } from 'which'`,
}

test.each([
  [{}, ['node', false]],
  [{ resolve: { externalConditions: ['mine'] } }, ['mine', false]],
  [{ noExternal: ['which'] }, ['node', true]],
  [{ noExternal: true, external: ['which'] }, ['node', false]],
  [{ noExternal: /^wh/, resolve: { conditions: ['worker'] } }, ['worker', true]],
  [{ noExternal: true, target: 'webworker' }, ['browser', true]],
])('with ssr: %j a package gives %j', async (ssr, expected) => {
  const { server } = await startDev(createProject(CONDITIONAL), { ssr })
  expect((await server.ssrLoadModule('/entry.js')).default).toEqual(expected)
})

test('ssrTransform gives code that runs on what its caller imports for it', async () => {
  const source = `import first, { count } from 'a'; import * as all from 'a'
    export * from 'b'; export { count as forwarded } from 'a'
    export let own = await first; export default function () { own++; return [count, all.count, this] }
    export const more = [import.meta.url, await import('c')]`
  const { server } = await startDev(createProject())
  const { code, map, deps, dynamicDeps } = await server.ssrTransform(source, null, '/a.js')
  expect((await moduleRunnerTransform(source, null, '/a.js')).code).toBe(code)
  expect([deps, dynamicDeps]).toEqual([['a', 'b'], ['c']])
  const line = code.split('\n').findIndex((text) => text.includes('own++'))
  expect(originalPositionFor(new TraceMap(map), { line: line + 1, column: 20 })).toMatchObject({
    source: '/a.js',
    line: 3,
  })

  const [exports, modules] = [{}, { a: { default: 1, count: 2 }, b: { star: 3 }, c: 'lazy' }]
  const context = {
    __vite_ssr_exports__: exports,
    __vite_ssr_import_meta__: { url: 'here' },
    __vite_ssr_import__: async (name) => modules[name],
    __vite_ssr_dynamic_import__: async (name) => modules[name],
    __vite_ssr_exportAll__: (all) => Object.assign(exports, all),
  }
  const AsyncFunction = (async () => {}).constructor
  await new AsyncFunction(...Object.keys(context), code)(...Object.values(context))
  modules.a.count = 5
  const { default: run } = exports
  expect([run(), run.name]).toEqual([[5, 5, undefined], 'default'])
  expect({ ...exports }).toEqual({ default: run, own: 2, star: 3, forwarded: 5, more: ['here', 'lazy'] })
})

test('runnerImport runs a module with no server, and lists the files that it took', async () => {
  const project = createProject({
    'a.ts': `export { b } from './b.ts'; import 'node:fs'`,
    'b.ts': `export const b: number = 2`,
  })
  const { module, dependencies } = await runnerImport(project.path('a.ts'), { root: project.root })
  expect([module.b, dependencies]).toEqual([2, [project.path('b.ts')]])
})

test('a closed server runs nothing', async () => {
  const { root } = createProject({ 'entry.js': '' })
  const server = await createServer({ root, logLevel: 'silent', server: { middlewareMode: true, ws: false } })
  await server.close()
  await expect(server.ssrLoadModule('/entry.js')).rejects.toThrow(
    'Cannot load "/entry.js": the server is closed.\nAwait the call before close().',
  )
})

test.each(['/dist/page.html?raw', './dist/page.html?raw'])(
  'import() of the missing %s fails only when it runs',
  async (path) => {
    const project = createProject({ 'entry.js': `export const load = () => import('${path}')` })
    const { server } = await startDev(project)
    const { load } = await server.ssrLoadModule('/entry.js')
    await expect(load()).rejects.toThrow('page.html')
    project.write({ 'dist/page.html': 'built' })
    await expect.poll(() => load().then((all) => all.default, String)).toBe('built')
  },
)

test('a package that the root cannot find runs once for a linked and an installed package', async () => {
  const esm = (name, code, folder) =>
    installed(name, { type: 'module', main: 'index.js' }, { 'index.js': code }, folder)
  const project = createProject({
    ...esm('tally', 'export const tally = { n: 0 }', 'store/node_modules/tally'),
    ...esm('reader', `import { tally } from 'tally'; export const read = () => tally.n`, 'store/node_modules/reader'),
    ...esm('writer', `import { tally } from 'tally'; tally.n = 7`, 'store/writer'),
    'node_modules/.keep': '',
    'entry.js': `import 'writer'; import { read } from 'reader'; export default read()`,
  })
  symlinkSync(project.path('store/writer'), project.path('node_modules/writer'), 'junction')
  symlinkSync(project.path('store/node_modules/reader'), project.path('node_modules/reader'), 'junction')
  const { server } = await startDev(project)
  expect((await server.ssrLoadModule('/entry.js')).default).toBe(7)
})
