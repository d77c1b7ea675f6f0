import fc from 'fast-check'
import { expect, test } from 'vitest'
import { seeded } from '../support/properties.ts'
import { buildConfig, builtResult, devResult } from './config.ts'
import { createNeighbourProject, needsNeighbours } from '../neighbours/project.ts'

needsNeighbours()

const installed = (name, files, manifest = {}) =>
  Object.fromEntries(
    Object.entries({ ...files, 'package.json': JSON.stringify({ name, version: '1.0.0', ...manifest }) }).map(
      ([file, text]) => [`node_modules/${name}/${file}`, text],
    ),
  )

/** Each value shows that one plugin has done its work, with the options that the config gives it. */
const APP = {
  ...installed('old', {
    'index.js': `exports.answer = require('./n.js'); exports.kit = require('kit').name`,
    'n.js': 'module.exports = 42',
  }),
  ...installed('kit', { 'index.js': `exports.name = 'installed'` }),
  ...installed('light-kit', { 'index.js': `exports.name = 'aliased'` }),
  ...installed(
    'flavours',
    { 'mint.js': `export default 'mint'`, 'plain.js': `export default 'plain'` },
    { type: 'module', exports: { mint: './mint.js', default: './plain.js' } },
  ),
  'index.html': '<!doctype html><script type="module" src="/main.js"></script>',
  'tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2020', module: 'esnext', lib: ['es5'], types: [], noCheck: true },
    files: ['level.ts'],
  }),
  'level.ts': 'enum Level { Low, High }\nexport const level: number = Level.High',
  'view.jsx': `const h = (tag) => 'h:' + tag\nexport const view = <b />`,
  'data.json': '{"n":7}',
  'main.js': `import { answer, kit } from 'old'
import { name } from 'kit'
import flavour from 'flavours'
import { level } from './level.ts'
import { view } from './view.jsx'
import { n } from './data.json'
import text from './node_modules/old/n.js?raw'
globalThis.result = [answer, kit, name, flavour, level, view, __WORD__, n, text]`,
}
const EXPECTED = [42, 'aliased', 'aliased', 'mint', 1, 'h:b', 'replaced', 7, 'module.exports = 42']

const NEIGHBOURS = [
  `nodeResolve({ rootDir: root, exportConditions: ['mint'] })`,
  'commonjs()',
  `typescript({ tsconfig: root + '/tsconfig.json', filterRoot: root })`,
  `babel({ cwd: root, babelHelpers: 'bundled', presets: [['@babel/preset-react', { runtime: 'classic', pragma: 'h', development: false }]] })`,
  `alias({ entries: { kit: 'light-kit' } })`,
  `replace({ preventAssignment: true, __WORD__: '"replaced"' })`,
  'terser()',
]
const OURS = {
  'the preset': ['web(quiet)'],
  'single plugins': ['resolve({ root })', 'transpile({ root })', 'json()', 'assets({ root })', 'env({ root })'],
}

const config = (plugins) =>
  `{ input: root + '/main.js', output: { file: root + '/dist/main.js' }, plugins: [${plugins.join(', ')}] }`

/** Ours first, ours last, and some shuffles. */
function ordersOf(ours, shuffles) {
  const all = [...ours, ...NEIGHBOURS]
  return [all, all.toReversed(), ...fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), seeded(shuffles))]
}

test.each(Object.keys(OURS))('%s builds beside the usual plugins, in any order', async (kind) => {
  const project = createNeighbourProject(APP)
  for (const order of ordersOf(OURS[kind], 8)) {
    const warnings = await buildConfig(project, config(order))
    expect([await builtResult(project), warnings], order.join('\n')).toEqual([EXPECTED, []])
  }
})

test.each(Object.keys(OURS))('%s serves beside the usual plugins, in any order', async (kind) => {
  const project = createNeighbourProject(APP)
  for (const order of ordersOf(OURS[kind], 2)) {
    expect(await devResult(project, config(order)), order.join('\n')).toEqual(EXPECTED)
  }
})

test('the usual plugins serve with only assets() and json() beside them', async () => {
  const project = createNeighbourProject(APP)
  expect(await devResult(project, config([...NEIGHBOURS, 'json()', 'assets()']))).toEqual(EXPECTED)
})

test.each(['web(quiet)', 'transpile()'])('Babel that cannot parse TypeScript gets it compiled by %s', async (ours) => {
  const project = createNeighbourProject({
    'main.ts': 'const twice = (n: number) => n * 2\nglobalThis.result = twice(2)',
  })
  const babel = `babel({ cwd: root, babelHelpers: 'bundled', extensions: ['.ts'], targets: 'ie 11', presets: ['@babel/preset-env'] })`
  for (const plugins of [
    [ours, babel],
    [babel, ours],
  ]) {
    await buildConfig(project, config(plugins).replace('/main.js', '/main.ts'))
    expect([await builtResult(project), project.read('dist/main.js').includes('=>')]).toEqual([4, false])
  }
})

test.each(['web(quiet)', 'resolve({ root }), transpile(), css(), env(), minify()'])(
  'rollup-plugin-dts bundles types on either side of %s',
  async (ours) => {
    const project = createNeighbourProject({
      ...installed('kit', { 'index.js': 'exports.a = 1', 'index.d.ts': 'export interface Kit { a: 1 }' }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { lib: ['es5'], types: [], module: 'preserve' } }),
      'size.ts': 'export interface Size { width: number }',
      'look.css': 'a { top: 0 }',
      'main.ts': `import './look.css'\nimport type { Kit } from 'kit'\nimport type { Size } from './size'\nexport const area = (size: Size, _kit: Kit): number => size.width`,
      'dist/main.js': 'built before',
    })
    for (const plugins of [`${ours}, dts()`, `dts(), ${ours}`]) {
      await buildConfig(project, `{ input: root + '/main.ts', output: { dir: root + '/dist' }, plugins: [${plugins}] }`)
      expect(project.list()).toEqual(['main.d.ts', 'main.js'])
      expect(project.read('dist/main.d.ts')).toMatch(
        /^import \{ Kit \} from 'kit';\s+interface Size[^]*declare const area/,
      )
    }
  },
)

test('@rollup/plugin-replace decides which build of a package is taken', async () => {
  const project = createNeighbourProject({
    ...installed('twofold', {
      'index.js': `module.exports = process.env.NODE_ENV === 'production' ? require('./a.js') : require('./b.js')`,
      'a.js': `module.exports = 'production'`,
      'b.js': `module.exports = 'staging'`,
    }),
    'main.js': `import kind from 'twofold'\nglobalThis.result = [kind, process.env.NODE_ENV]`,
  })
  const replace = `replace({ preventAssignment: true, 'process.env.NODE_ENV': '"staging"' })`
  for (const plugins of [
    ['web(quiet)', replace],
    [replace, 'web(quiet)'],
    ['env()', 'resolve({ root })', replace],
  ]) {
    await buildConfig(project, config(plugins))
    expect(await builtResult(project), plugins.join()).toEqual(['staging', 'staging'])
  }
})
