import { runInNewContext } from 'node:vm'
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

const marked = (code) => `Object.defineProperty(exports, '__esModule', { value: true }); ${code}`

test.each(MODES)('code that Node would not run as it is gives one result in %s', async (mode) => {
  const files = {
    ...installed(
      'events',
      { type: 'module' },
      { 'index.js': `export default class { kind = 'Emitter' }; export const extra = 1` },
    ),
    ...installed(
      'bus',
      {},
      {
        'index.js': `const Emitter = require('events'); exports.kinds = [new Emitter().kind, Emitter.extra]
          const name = String('gone')
          try { require('./lists/' + name) } catch (error) { exports.miss = error.code }`,
        'lists/en.js': '',
      },
    ),
    ...installed(
      'modern',
      { type: 'module' },
      {
        'index.js': `export { default as umd } from './umd.js'; export { default as mixed } from './mixed.js'; import './script.js'`,
        'umd.js': `if (typeof module === 'object') module.exports = 'umd'`,
        'mixed.js': `import umd from './umd.js'\nconst exports_ = [umd]\nmodule.exports = exports_`,
        'script.js': `globalThis.thisInModulePackage = typeof this`,
      },
    ),
    ...installed('polyfill', {}, { 'index.js': `globalThis.polyfilled = true` }),
    ...installed('shadow', {}, { 'index.js': `const exports = { a: 1 }; module.exports = exports` }),
    ...installed(
      'for-browsers',
      { exports: './node.mjs', browser: './web.js' },
      {
        'node.mjs': `import { createRequire } from 'module'; export default createRequire`,
        'web.js': `module.exports = 'web'`,
      },
    ),
    'size.cts': `export const size: number = 3`,
    'old/package.json': '{}',
    'old/global.js': `(function (root) { root.fromOldScript = true })(this || globalThis)`,
    'first.js': marked(`exports.early = 1; exports.default = require('./second.js').default`),
    'second.js': marked(`exports.default = require('./first.js').early`),
    'main.js': `import { kinds, miss } from 'bus'
      import { umd, mixed } from 'modern'
      import empty from 'polyfill'
      import { a } from 'shadow'
      import build from 'for-browsers'
      import { size } from './size.cts'
      import './old/global.js'
      import cycle from './first.js'
      import assert from 'node:assert'
      if (globalThis.onServer) assert.ok(true)
      globalThis.result = { kinds, miss, umd, mixed, thisInModulePackage, empty, polyfilled, a, build, size, fromOldScript, cycle }`,
  }
  const plugins = [{ name: 'sees-every-module', transform() {} }]
  for (const exclude of mode === 'dev' ? [[], ['events']] : [[]]) {
    expect(await runApp(mode, { files, options: { plugins, optimizeDeps: { exclude } } })).toEqual({
      kinds: ['Emitter', 1],
      miss: 'MODULE_NOT_FOUND',
      umd: 'umd',
      mixed: ['umd'],
      thisInModulePackage: 'undefined',
      empty: {},
      polyfilled: true,
      a: 1,
      build: 'web',
      size: 3,
      fromOldScript: true,
      cycle: 1,
    })
  }
})

test.each(BUNDLERS)('a require of an external becomes an import of it on %s', async (bundler) => {
  const project = createProject({
    ...installed('host', {}, { 'index.js': marked(`exports.default = 0; exports.n = 1`) }),
    ...installed('shim', {}, { 'index.js': `exports.n = require('host').n + 1; try { require('node:fs') } catch {}` }),
    'main.js': `export { n } from 'shim'`,
  })
  const build = async (format, extension) => {
    const output = { format, name: 'Lib', globals: { host: 'Host' }, entryFileNames: `main.${extension}` }
    return (await buildAlone(project, bundler, {}, { external: ['host', 'node:fs'], output })).output[0]
  }
  const page = { Host: { n: 1 } }
  runInNewContext((await build('umd', 'cjs')).code, page)
  expect(page.Lib.n).toBe(2)
  expect((await build('es', 'js')).code.match(/^import .*/gm)).toEqual([expect.stringContaining('host')])
  expect((await importBuilt(project)).n).toBe(2)
})

test.each(BUNDLERS)(`the option context keeps its meaning for a top-level this on %s`, async (bundler) => {
  const project = createProject({
    ...installed('old', {}, { 'index.js': `this.setThroughContext = '${bundler}'` }),
    'main.js': `import 'old'; export default globalThis.setThroughContext`,
  })
  expect(await runAlone(project, bundler, {}, { context: 'globalThis' })).toBe(bundler)
})

test.each(MODES)('a require with a variable picks a bundled file, or else goes to the page, in %s', async (mode) => {
  const files = {
    'loader.js': `globalThis.require = (name) => 'page:' + name`,
    'lists/en.json': '{ "hello": "hi" }',
    'typed.ts': 'export const list = (name: string): string => require(`./lists/${name}.json`).hello',
    ...installed('any', {}, { 'index.js': `module.exports = (name) => require(name)` }),
    'main.js': `import './loader.js'; import any from 'any'; import { list } from './typed.ts'
      globalThis.result = [list('en'), any('a')]`,
  }
  expect(await runApp(mode, { files })).toEqual(['hi', 'page:a'])
})
