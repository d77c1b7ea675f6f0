import { symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { installed } from '../../../plugins/resolve/support.ts'
import { startDev } from '../../../support/app.ts'
import { createProject } from '../../../support/project.ts'

const PACKAGES = {
  ...installed('state', {}, { 'index.js': `exports.id = Math.random()` }),
  ...installed('early', {}, { 'index.js': `export { id } from 'state'` }),
  ...installed('late', {}, { 'index.js': `exports.id = require('state').id; exports.outside = require('outside')` }),
  ...installed('outside', {}, { 'index.js': `module.exports = {}` }),
  ...installed(
    'reader',
    {},
    {
      'index.js': `module.exports = { ['te' + 'xt']: require('fs').readFileSync(__dirname + '/a.txt', 'utf8') }`,
      'a.txt': 'text',
    },
  ),
}

const ENTRY = `import { id } from 'early'; import outside from 'outside'; import { text } from 'reader'
  export async function render(name) {
    const late = await import(/* @vite-ignore */ name)
    return [late.id === id, late.outside === outside, text]
  }`

test.each([
  ['pre-bundled', false, ['early', 'late', 'reader']],
  ['served as source', true, []],
])('inlined packages that are %s exist once, also when one is met in mid-request', async (_, noDiscovery, names) => {
  const project = createProject({ ...PACKAGES, 'entry.js': ENTRY, 'late.js': `export * from 'late'` })
  const { server } = await startDev(project, {
    ssr: { noExternal: true, external: ['outside'], optimizeDeps: { noDiscovery } },
  })
  const { render } = await server.ssrLoadModule('/entry.js')
  expect(await render('/late.js')).toEqual([true, true, 'text'])
  expect(Object.keys(server.environments.ssr.depsOptimizer.metadata.optimized).sort()).toEqual(names)
})

const ran = (name) => `(globalThis.ran ??= []).push('${name}');`
const SHARING = {
  ...installed(
    'kit',
    { type: 'module', sideEffects: true },
    {
      'index.js': `import './setup.js'; export { count, add } from './count.js'; export * from 'node:querystring'
        export { default as store, box } from './store.js'; export const lazy = () => import('./browser.js')`,
      'setup.js': ran('setup'),
      'count.js': `${ran('count')} export let count = 0; export const add = () => count++; export const unused = 'kept'`,
      'store.js': `import { box } from 'old'; export { box }; export default {}`,
      'browser.js': `${ran('browser')} export const width = window.innerWidth`,
      'late.js': `import './setup.js'; export * from './count.js'; export { default as store, box } from './store.js'
        export { inner } from 'old/late.js'; export { slow } from 'slow/late.js'`,
    },
  ),
  ...installed(
    'old',
    {},
    {
      'index.js': `exports.box = require('./box.js'); exports.later = () => require('./never.js')`,
      'box.js': `${ran('box')} module.exports = {}`,
      'never.js': ran('never'),
      'late.js': `exports.inner = require('./box.js'); exports.later = () => require('./never.js')`,
    },
  ),
  ...installed(
    'slow',
    { type: 'module' },
    {
      'index.js': `export * from './value.js'`,
      'value.js': `${ran('slow')} export const slow = await Promise.resolve({})`,
      'late.js': `export * from './value.js'`,
    },
  ),
  'entry.js': `import * as early from 'kit'; import { slow } from 'slow'
    export async function render(name) {
      const late = await import(/* @vite-ignore */ name)
      early.add()
      late.add()
      return {
        counts: [early.count, late.count],
        same: [late.store === early.store, late.box === early.box, late.inner === early.box, late.slow === slow],
        names: [late.unused, typeof early.stringify],
        ran: globalThis.ran.splice(0),
      }
    }`,
  'late.js': `export * from 'kit/late.js'`,
}

test.each([
  ['is discovered', { noDiscovery: false }],
  ['is served as source', { include: ['kit', 'slow'] }],
])('a late entry that %s shares the private files of a running bundle, cached or not', async (_, optimizeDeps) => {
  const project = createProject(SHARING)
  for (const start of ['cold', 'cached']) {
    const { server } = await startDev(project, { ssr: { noExternal: true, optimizeDeps } })
    const entry = await server.ssrLoadModule('/entry.js')
    expect(await entry.render('/late.js'), start).toEqual({
      counts: [2, 2],
      same: [true, true, true, true],
      names: ['kept', 'function'],
      ran: ['setup', 'count', 'box', 'slow'],
    })
    expect(await server.ssrLoadModule('/entry.js')).toBe(entry)
    await server.close()
  }
})

test('a late entry waits for a bundled file with top-level await that has not run yet', async () => {
  const project = createProject({
    ...installed(
      'kit',
      { type: 'module' },
      {
        'index.js': `export const lazy = () => import('./slow.js')`,
        'slow.js': `export const value = await Promise.resolve({})`,
        'late.js': `import { value } from './slow.js'; export const seen = value`,
      },
    ),
    'entry.js': `export * from 'kit'`,
    'late.js': `export * from 'kit/late.js'`,
  })
  const { server } = await startDev(project, { ssr: { noExternal: true, optimizeDeps: { noDiscovery: false } } })
  const { lazy } = await server.ssrLoadModule('/entry.js')
  const { seen } = await server.ssrLoadModule('/late.js')
  expect(seen).toEqual({})
  expect(seen).toBe((await lazy()).value)
})

test('a file that a plugin compiles for the bundle is shared too', async () => {
  const project = createProject({
    ...installed(
      'kit',
      { type: 'module' },
      {
        'index.js': `export { default as a, b } from './part.widget'; export { c } from './rewritten.js'`,
        'late.js': `export { default as a, b } from './part.widget'; export { c } from './rewritten.js'`,
        'part.widget': '<widget>',
        'rewritten.js': 'export const gone = 1',
      },
    ),
    'entry.js': `export * from 'kit'`,
    'late.js': `export * from 'kit/late.js'`,
  })
  const contents = 'export default {}; export const b = {}, c = {}'
  const plugin = {
    name: 'widgets',
    setup: (build) => build.onLoad({ filter: /widget$|rewritten/ }, () => ({ contents })),
  }
  const optimizeDeps = {
    noDiscovery: false,
    entries: [],
    extensions: ['.widget'],
    esbuildOptions: { plugins: [plugin] },
  }
  const { server } = await startDev(project, { ssr: { noExternal: true, optimizeDeps } })
  const early = await server.ssrLoadModule('/entry.js')
  const late = await server.ssrLoadModule('/late.js')
  expect({ ...late }).toEqual({ a: {}, b: {}, c: {} })
  for (const name of ['a', 'b', 'c']) expect(late[name], name).toBe(early[name])
})

test('what an included package holds is not also served as source during a cold start', async () => {
  const project = createProject({
    ...PACKAGES,
    'entry.js': `export { id as direct } from 'state'; export { id as through } from 'early'`,
  })
  const { server } = await startDev(project, { ssr: { noExternal: true, optimizeDeps: { include: ['early'] } } })
  const { direct, through } = await server.ssrLoadModule('/entry.js')
  expect([direct, through]).toEqual([expect.any(Number), direct])
})

test('a linked CommonJS package loads, and an external package is never pre-bundled', async () => {
  const project = createProject({
    ...PACKAGES,
    ...installed(
      'linked',
      {},
      { 'index.js': `Object.assign(exports, require('./more'))`, 'more.js': `exports.sep = require('path').posix.sep` },
      'linked',
    ),
    'entry.js': `export { sep } from 'linked'; export { default as outside } from 'outside'`,
  })
  symlinkSync(project.path('linked'), project.path('node_modules/linked'), 'junction')
  const { server } = await startDev(project, { ssr: { optimizeDeps: { noDiscovery: false, include: ['outside'] } } })
  expect({ ...(await server.ssrLoadModule('/entry.js')) }).toEqual({ sep: '/', outside: {} })
  expect(server.environments.ssr.depsOptimizer.metadata.optimized).toEqual({})
})
