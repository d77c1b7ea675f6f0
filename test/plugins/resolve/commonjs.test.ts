import { describe, expect, test } from 'vitest'
import { buildApp, createApp, MODES, runApp } from '../../support/app.ts'
import { importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { buildAlone, BUNDLERS, installed, runAlone } from './support.ts'

const PACKAGES = {
  ...installed(
    'compiled',
    {},
    {
      'index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 'default'; exports.named = 'named'`,
    },
  ),
  ...installed(
    'umd',
    {},
    {
      'index.js': `#!/usr/bin/env node
      (function (root, make) {
        if (typeof module === 'object' && module.exports) module.exports = make(); else root.umd = make()
      })(this, function () { function umd() { return 'called' }; umd['hid' + 'den'] = 'hidden'; return umd })`,
    },
  ),
  ...installed('modern', { type: 'module' }, { 'index.js': `export default 'esm'; export const named = 1` }),
  ...installed(
    'dual',
    { exports: { import: './a.mjs', require: './a.cjs' } },
    { 'a.mjs': `export default 'import'`, 'a.cjs': `module.exports = 'require'` },
  ),
  ...installed(
    'tricky',
    {},
    {
      'index.js': `const order = (exports.order = ['start'])
      // require('in-a-comment')
      exports.text = "require('in-a-string')"
      exports.cycle = require('./cycle').saw
      exports.lazy = () => require('./lazy')
      exports.shadowed = (function (require) { return require('shadowed') })(String)
      try { require('not-installed') } catch { order.push('caught') }
      exports.modern = [require('modern').default, require('modern').__esModule]
      exports.dual = require('dual')
      exports.made = new (require('./class'))().made
      exports.isThis = this === exports
      if (order) return
      order.push('after return')`,
      'cycle.js': `exports.saw = Object.keys(require('./index.js')).join()`,
      'lazy.js': `require('./index.js').order.push('lazy')`,
      'class.js': `module.exports = class { made = 'made' }`,
    },
  ),
}

const USES = `import compiled, { named } from 'compiled'
  import umd, { hidden as renamed } from 'umd'
  import * as space from 'umd'
  import tricky, { lazy } from 'tricky'
  import { passed, order } from './passes.js'
  import own, { local } from './own.cjs'
  const before = [...order]
  lazy()
  const gather = async () => ({
    compiled: [compiled, named, (await import('compiled')).default],
    umd: [umd(), renamed, space.hidden, passed, (await import('umd')).hidden],
    tricky: { ...tricky, lazy: before },
    own: [own.local, local],
  })`

const FILES = {
  ...PACKAGES,
  'passes.js': `export { hidden as passed } from 'umd'; export * from 'tricky'`,
  'own.cjs': `Object.assign(exports, { local: require('compiled').named })`,
}

const EXPECTED = {
  compiled: ['default', 'named', 'default'],
  umd: ['called', 'hidden', 'hidden', 'hidden', 'hidden'],
  tricky: {
    order: ['start', 'caught', 'lazy'],
    lazy: ['start', 'caught'],
    text: "require('in-a-string')",
    cycle: 'order,text',
    shadowed: 'shadowed',
    modern: ['esm', true],
    dual: 'require',
    made: 'made',
    isThis: true,
  },
  own: ['named', 'named'],
}

describe.each(BUNDLERS)('CommonJS with resolve alone, on %s', (bundler) => {
  test('runs as it does in Node', async () => {
    const project = createProject({
      ...FILES,
      'uses.js': `${USES}\nexport default gather`,
      'main.js': `export { default } from './uses.js'`,
    })
    expect(await (await runAlone(project, bundler))()).toEqual(EXPECTED)
  })

  test('stops at a require in the project that leads nowhere', async () => {
    const project = createProject({ 'main.js': `import './a.cjs'`, 'a.cjs': `require('./gone')` })
    await expect(buildAlone(project, bundler)).rejects.toThrow('a.cjs:1:9: Cannot find "./gone".')
  })
})

describe.each(MODES)('CommonJS in an app, in %s', (mode) => {
  test('runs as it does in Node, and a require behind a false condition is not followed', async () => {
    const files = {
      ...FILES,
      ...installed(
        'modes',
        {},
        {
          'index.js': `module.exports = process.env.NODE_ENV === 'other' ? require('./broken.js') : require('./data.json')`,
          'broken.js': 'this is not JavaScript',
          'data.json': '{ "from": "json" }',
        },
      ),
      'main.js': `${USES}\nimport { from } from 'modes'\ngather().then((all) => { globalThis.result = [all, from] })`,
    }
    expect(await runApp(mode, { files })).toEqual([EXPECTED, 'json'])
  })
})

test('build.commonjsOptions hands the conversion to @rollup/plugin-commonjs', async () => {
  const project = createApp({
    ...PACKAGES,
    'main.js': `import all from 'compiled'; globalThis.wholeExports = all.default`,
  })
  const build = {
    commonjsOptions: { defaultIsModuleExports: true },
    rollupOptions: { input: 'main.js', output: { entryFileNames: 'main.js' } },
  }
  await buildApp(project, { build })
  await importBuilt(project)
  expect(globalThis.wholeExports).toBe('default')
})

test('reads packages with a byte order mark, or with Latin-1 in a comment', async () => {
  const files = {
    'index.js': `\ufeffmodule.exports = require('./old.js')\r\n`,
    'old.js': Buffer.from('// caf\xe9\nmodule.exports = 1', 'latin1'),
  }
  const project = createProject({ ...installed('old', {}, files), 'main.js': `export { default } from 'old'` })
  expect(await runAlone(project, 'rollup')).toBe(1)
})
