import { splitVendorChunk, splitVendorChunkPlugin } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, openApp } from '../../support/app.ts'

const pkg = (name, code, main = 'index.js') => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, type: 'module', main }),
  [`node_modules/${name}/${main}`]: code,
})
const word = (name) => `() => '${name}:' + typeof globalThis.${name}`

const FILES = {
  ...pkg('kit', `import './kit.css'; export { deep } from 'deep'; export const kit = ${word('kit')}`),
  'node_modules/kit/kit.css': 'body { color: red; margin-top: 2px }',
  ...pkg('deep', `import 'kit'; export const deep = ${word('deep')}`),
  ...pkg('old', `exports.old = ${word('old')}`, 'index.cjs'),
  ...pkg('chart', `export { axis } from 'axis'; export const chart = ${word('chart')}`),
  ...pkg('axis', `export const axis = ${word('axis')}`),
  ...pkg('late', `export const late = ${word('late')}`),
  'before.css': 'body { margin-top: 1px }',
  'after.css': 'body { color: rgb(1, 2, 3) }',
  'main.js': `import './before.css'
    import { kit, deep } from 'kit'
    import { old } from 'old'
    import { chart, axis } from 'chart'
    import './after.css'
    import('late').then(({ late }) => {
      const { color, marginTop } = getComputedStyle(document.body)
      globalThis.result = [color, marginTop, [kit, deep, old, chart, axis, late].map((each) => each()).length]
    })`,
}

/** For each package, the name of the chunk that holds it. */
function placesIn(project) {
  const scripts = project.list().filter((name) => /\.[cm]?js$/.test(name))
  const placeOf = (name) => scripts.find((file) => project.read(`dist/${file}`).includes(`${name}:`))
  const names = ['kit', 'deep', 'old', 'chart', 'axis', 'late']
  return Object.fromEntries(names.map((name) => [name, /(\w+)[-.][^/]*$/.exec(placeOf(name))[1]]))
}

const ALL = { kit: 'vendor', deep: 'vendor', old: 'vendor', chart: 'vendor', axis: 'vendor' }
const CHARTS = { ...ALL, chart: 'charts', axis: 'charts' }

describe.each(BUILD_MODES)('%s', (mode) => {
  test.each([
    ['alone', {}, ALL],
    ['beside a function', { manualChunks: (id) => (/modules.(chart|axis)/.test(id) ? 'charts' : undefined) }, CHARTS],
    ['beside an object', { manualChunks: { charts: ['chart'] } }, CHARTS],
    ['beside groups', { codeSplitting: { groups: [{ name: 'charts', test: /modules.(chart|axis)/ }] } }, CHARTS],
  ])('%s, the packages of the entry are one chunk, and the cascade keeps its order', async (_name, output, places) => {
    const options = { plugins: [splitVendorChunkPlugin()], build: { rollupOptions: { output } } }
    const { project, result } = await openApp(mode, { files: FILES, options })
    expect(await result()).toEqual(['rgb(1, 2, 3)', '2px', 6])
    expect(placesIn(project)).toEqual({ ...places, late: expect.not.stringMatching(/vendor|charts/) })
  })

  test('splitVendorChunk is a value for manualChunks', async () => {
    const project = createApp(FILES)
    await buildApp(project, { build: { rollupOptions: { output: { manualChunks: splitVendorChunk() } } } }, mode)
    expect(placesIn(project)).toEqual({ ...ALL, late: expect.not.stringMatching(/vendor/) })
  })

  test.each([
    ['a library', { lib: { entry: 'main.js', formats: ['es'] } }],
    ['a server', { ssr: 'main.js' }],
    ['a single file', { rollupOptions: { output: { format: 'iife' } } }],
  ])('%s gets no vendor chunk', async (_name, build) => {
    const project = createApp(FILES)
    await buildApp(project, { plugins: [splitVendorChunkPlugin()], ssr: { noExternal: true }, build }, mode)
    expect(Object.values(placesIn(project))).not.toContain('vendor')
  })

  test("a module worker does not run the page's packages", async () => {
    const files = {
      ...pkg('dom', 'document.title = "page"'),
      ...pkg('sum', 'export const sum = (list) => list.reduce((a, b) => a + b)'),
      'worker.js': `import { sum } from 'sum'; postMessage(sum([1, 2]))`,
      'main.js': `import 'dom'
        new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = (event) => { globalThis.result = event.data }`,
    }
    const options = { plugins: [splitVendorChunkPlugin()], worker: { format: 'es' } }
    expect(await (await openApp(mode, { files, options })).result()).toBe(3)
  })

  test('a listed module that does not exist is an error', async () => {
    const build = { rollupOptions: { output: { manualChunks: { charts: ['./chrat.js'] } } } }
    await expect(buildApp(createApp(FILES), { plugins: [splitVendorChunkPlugin()], build }, mode)).rejects.toThrow(
      /chrat\.js/,
    )
  })
})
