import { createRequire } from 'node:module'
import { build } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { importBuilt } from '../support/bundle.ts'
import { createProject } from '../support/project.ts'
import { large } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { timesWasm } from '../support/wasm.ts'

const FILES = {
  'a.png': large('a'),
  'times.wasm': timesWasm({ large: true }),
  'shared.js': `import a from './a.png'; import init from './times.wasm?init'
    export const times = async (x) => (await init()).exports.times(x, 7)
    export const image = async () => (await (await fetch(a)).text())[0]`,
  'w.js': `import { image, times } from './shared.js'; Promise.all([image(), times(2)]).then(postMessage)`,
  'index.js': `import { image, times } from './shared.js'; import Imported from './w.js?worker'
    const ask = (worker) => new Promise((resolve) => (worker.onmessage = worker.onerror = ({ data }) => resolve(data)))
    export { times }
    export const run = () => Promise.all([image(), times(6), ask(new Imported()),
      ask(new Worker(new URL('./w.js', import.meta.url), { type: 'module' }))])`,
}

/** For each format, page code that loads the script at `url` and gives its exports. The loaders are the least that works. */
const LOADERS = {
  es: 'import(url)',
  iife: 'script(url).then(() => Widget)',
  umd: 'script(url).then(() => Widget)',
  cjs: '(globalThis.exports = {}, script(url).then(() => exports))',
  amd: `new Promise((resolve) => {
    globalThis.define = (names, factory) => { const own = {}; factory(...names.map((name) => name === 'exports' && own)); resolve(own) }
    script(url) })`,
  system: `new Promise((resolve) => {
    globalThis.System = { register(...given) {
      const own = {}
      const add = (name, value) => typeof name === 'string' ? (own[name] = value) : Object.assign(own, name)
      given.at(-1)(add, { meta: { url } }).execute(); resolve(own) } }
    script(url) })`,
}
const SCRIPT = `(src) => new Promise((onload) => document.head.append(Object.assign(document.createElement('script'), { src, onload })))`

test.each([
  ['rollup', Object.keys(LOADERS)],
  ['rolldown', ['es', 'iife', 'umd', 'cjs']],
])('%s: asset, wasm and worker URLs are right in each of several outputs', async (bundler, formats) => {
  const project = createProject(FILES)
  const output = formats.map((format) => ({
    format,
    name: 'Widget',
    dir: project.path(`dist/${format}`),
    entryFileNames: `deep/down/index.${format === 'cjs' || format === 'umd' ? 'cjs' : 'js'}`,
    assetFileNames: `${format}-files/[name][extname]`,
  }))
  const lib = { entry: 'index.js', name: 'Widget', assets: 'emit' }
  await build({ root: project.root, logLevel: 'silent', build: { bundler, lib, rollupOptions: { output } } })

  project.write({ 'dist/page/index.html': '<!doctype html>' })
  const site = await serveFolder(project.path('dist'), { at: '/site/' })
  const page = await openPage()
  for (const { format, entryFileNames } of output) {
    await page.goto(`${site}page/`)
    const url = JSON.stringify(`${site}${format}/${entryFileNames}`)
    const result = await page.evaluate(
      `((url, script) => ${LOADERS[format]})(${url}, ${SCRIPT}).then(({ run }) => run())`,
    )
    expect.soft(result, format).toEqual(['a', 42, ['a', 14], ['a', 14]])
  }
  expect(page.errors).toEqual([])

  const require = createRequire(project.path('dist/x'))
  const inNode = [
    await importBuilt(project, 'dist/es/deep/down/index.js'),
    require('./cjs/deep/down/index.cjs'),
    require('./umd/deep/down/index.cjs'),
  ]
  expect(await Promise.all(inNode.map(({ times }) => times(3)))).toEqual([21, 21, 21])
})
