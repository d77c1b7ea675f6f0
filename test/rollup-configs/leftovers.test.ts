import { expect, test } from 'vitest'
import { openPage, resultOf } from '../support/browser.ts'
import { htmlPage, large, PROBES, reporting } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { buildConfig, devResult, serveConfig } from './config.ts'
import { createNeighbourProject, needsNeighbours } from '../neighbours/project.ts'

needsNeighbours()

/** It exports `one`, a function that gives 1. */
const WASM = Buffer.from('0061736d010000000105016000017f03020100070701036f6e6500000a0601040041010b', 'hex')

/** As `rollup-plugin-string` works. */
const STRING = `{ name: 'string', transform: (code, id) => id.endsWith('a.txt') ? 'export default ' + JSON.stringify(code) : null }`

const CASES = {
  json: {
    old: 'oldJson()',
    ours: 'json()',
    files: { 'a.json': '{"n":7}', 'b.json5': '{n:8}' },
    main: reporting(`import { n } from './a.json'\nimport b from './b.json5'`, '[n, b.n]'),
    expected: [7, 8],
  },
  url: {
    old: 'oldUrl({ limit: 0 })',
    ours: 'assets()',
    files: { 'a.png': large('png'), 'b.woff2': large('font') },
    main: reporting(`import a from './a.png'\nimport b from './b.woff2'`, '[await fetchText(a), await fetchText(b)]'),
    expected: [large('png'), large('font')],
  },
  image: {
    old: 'oldImage({ dom: true })',
    ours: 'assets()',
    files: { 'a.png': large('png') },
    main: reporting(`import a from './a.png'\nimport b from './a.png?raw'`, '[a.tagName, b]'),
    expected: ['IMG', large('png')],
  },
  wasm: {
    old: 'oldWasm()',
    ours: 'wasm()',
    files: { 'a.wasm': WASM },
    main: reporting(`import init from './a.wasm'`, '(await init({})).instance.exports.one()'),
    expected: 1,
  },
  string: {
    old: STRING,
    ours: 'assets()',
    files: { 'a.txt': 'first', 'b.txt': 'second' },
    main: reporting(`import a from './a.txt'\nimport b from './b.txt'`, '[a, await fetchText(b)]'),
    expected: ['first', 'second'],
  },
}

const config = (plugins) =>
  `{ input: root + '/main.js', output: { file: root + '/dist/main.js' }, plugins: [${plugins}] }`

test.each(Object.keys(CASES))('a leftover %s plugin keeps its files, on either side of ours', async (name) => {
  const { old, ours, files, main, expected } = CASES[name]
  const project = createNeighbourProject({
    ...files,
    'index.html': htmlPage(),
    'probes.js': PROBES,
    'main.js': main.replace('/probes.js', './probes.js'),
  })
  for (const plugins of [`web(quiet), ${old}`, `${old}, web(quiet)`, `${ours}, ${old}`, `${old}, ${ours}`]) {
    await buildConfig(project, config(plugins))
    project.write({ 'dist/index.html': htmlPage() })
    const built = await resultOf(await openPage(await serveFolder(project.path('dist'))))
    expect([built, await devResult(project, config(plugins))], plugins).toEqual([expected, expected])
  }
})

test('the dev server says that it cannot serve the files of @rollup/plugin-url', async () => {
  const warnings = []
  const warn = (message) => warnings.push(message)
  const customLogger = { info() {}, warn, warnOnce: warn, error: warn, clearScreen() {} }
  await serveConfig(createNeighbourProject({ 'main.js': '' }), config('oldUrl()'), { customLogger })
  expect(warnings).toContainEqual(expect.stringMatching(/@rollup\/plugin-url .* Use assets\(\)/))
})
