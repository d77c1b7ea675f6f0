import { SourceMap } from 'node:module'
import { runInNewContext } from 'node:vm'
import web from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import serve from 'rollup-preset-web/serve'
import { expect, test } from 'vitest'
import { watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { large } from '../../support/samples.ts'

const PADDING = `\n/* ${'-'.repeat(5000)} */`
const kit = (files) => ({
  'node_modules/kit/package.json': '{ "name": "kit" }',
  ...Object.fromEntries(Object.entries(files).map(([name, code]) => [`node_modules/kit/${name}`, code + PADDING])),
})

/** `seen` tells whether Rollup has had the package's code to work on, and `run` gives the result of the built script. */
async function watchServed(project, { options, output, ...config } = {}) {
  const state = { seen: undefined, rendered: '' }
  const observer = {
    name: 'observer',
    buildEnd() {
      const ids = [...this.getModuleIds()]
      state.seen = ids.some((id) => this.getModuleInfo(id).code?.includes('kit-'))
    },
    renderChunk: { order: 'pre', handler: (code) => void (state.rendered = code) },
  }
  const { rebuild } = await watchBundle(project, {
    ...config,
    input: 'main.js',
    output: { format: 'iife', entryFileNames: 'main.js', inlineDynamicImports: true, ...output },
    plugins: [
      observer,
      web({ root: project.root, logLevel: 'silent', ...options }),
      serve({ host: '127.0.0.1', port: 0, verbose: false }),
    ],
  })
  const run = (globals) => runInNewContext(`${project.read('dist/main.js')}\n;result`, { ...globals })
  return Object.assign(state, { rebuild, run })
}

test('a served build hides a CommonJS package from Rollup, and still follows its files', async () => {
  const index = (word) => `var other = require('./other.js'), __load = '$&'
    exports.early = 'kit-${word}'
    exports.text = [other(), place, global.place, typeof require, this === exports, arguments.length, __load].join()`
  const project = createProject({
    ...kit({ 'index.js': index('one'), 'other.js': `module.exports = () => require('./index.js').early` }),
    'main.js': `import { text } from 'kit'; import './own.js'; globalThis.result = text`,
    'own.js': `let place = 'own'; globalThis.read = () => (place += '!')`,
  })
  const build = await watchServed(project)
  const expected = (word) => `kit-${word},global,global,function,true,2,$&`
  expect([build.seen, build.run({ place: 'global' })]).toEqual([false, expected('one')])
  expect(build.rendered).toContain('kit-one')

  await build.rebuild({ 'own.js': `var other = 1, place = 2; globalThis.read = () => other++ + place++` })
  expect([build.seen, build.run({ place: 'global' })]).toEqual([false, expected('one')])

  await build.rebuild(kit({ 'index.js': index('two') }))
  expect(build.run({ place: 'global' })).toBe(expected('two'))

  const error = await build.rebuild({ 'own.js': `import { missing } from './main.js'; missing()` })
  expect(error.code).toBe('MISSING_EXPORT')
})

test.each([
  ['imports a module', `exports.text = import('./esm.mjs').then(({ word }) => 'kit-' + word)`],
  ['requires an ES module', `exports.text = 'kit-' + require('./esm.mjs').word`],
  ['calls eval', `var word = 'esm'; exports.text = 'kit-' + eval('word')`],
])('a package that %s is left to Rollup', async (_what, code) => {
  const project = createProject({
    ...kit({ 'index.js': code, 'esm.mjs': `export const word = 'esm'` }),
    'main.js': `import { text } from 'kit'; globalThis.result = text`,
  })
  const build = await watchServed(project)
  expect([build.seen, await build.run()]).toEqual([true, 'kit-esm'])
})

const PLAIN = {
  ...kit({ 'index.js': `mark('kept');\n\nexports.text = 'kit-one'` }),
  'main.js': `import { text } from 'kit'; globalThis.result = text`,
}

test("the config's own treeshake setting reaches packages", async () => {
  const build = await watchServed(createProject(PLAIN), {
    treeshake: { manualPureFunctions: ['mark'], tryCatchDeoptimization: false },
  })
  expect([build.seen, build.run()]).toEqual([true, 'kit-one'])
})

test('a source map leads into packages', async () => {
  const project = createProject(PLAIN)
  await watchServed(project, { output: { sourcemap: true } })
  const lines = project.read('dist/main.js').split('\n')
  const line = lines.findIndex((text) => text.includes('kit-one'))
  const map = new SourceMap(JSON.parse(project.read('dist/main.js.map')))
  expect(map.findEntry(line, lines[line].search(/.kit-one/))).toMatchObject({
    originalSource: expect.stringContaining('kit/index.js'),
    originalLine: 2,
    originalColumn: 15,
  })
})

test('a rebuild keeps watching the names of assets, and lets go of one that is no longer used', async () => {
  const project = createProject({ 'main.js': `import url from './a.png'; f(url)`, 'a.png': large('a') })
  let watched
  const observer = {
    name: 'observer',
    buildEnd() {
      watched = this.getWatchFiles()
    },
  }
  const { rebuild } = await watchBundle(project, {
    input: 'main.js',
    plugins: [assets({ root: project.root }), observer],
  })
  await rebuild({ 'main.js': 'f(1)' })
  expect(watched).toContain('a.png')
  await rebuild({ 'main.js': 'f(2)' })
  expect(watched).not.toContain('a.png')
})
