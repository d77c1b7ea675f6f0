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
  ['pre-bundled', false, ['early', 'late', 'reader', 'state']],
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
