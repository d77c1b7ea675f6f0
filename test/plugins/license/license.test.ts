import { expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../../support/app.ts'

const FILES = {
  'node_modules/@acme/used/package.json':
    '{"name":"@acme/used","version":"1.2.3","license":"MIT","main":"esm/index.js"}',
  'node_modules/@acme/used/esm/package.json': '{"type":"module"}',
  'node_modules/@acme/used/esm/index.js': 'export const used = Math.random()',
  'node_modules/@acme/used/LICENSE.md': 'Free to use.\r\nReally.\r\n',
  'node_modules/looks/package.json': '{"name":"looks","version":"2.0.0","licenses":[{"type":"ISC"}]}',
  'node_modules/looks/all.css': '.a { z-index: 1 }',
  'node_modules/unused/package.json': '{"name":"unused","version":"1.0.0","type":"module","sideEffects":false}',
  'node_modules/unused/index.js': 'export const unused = 1',
  'main.js': `import { used } from '@acme/used'; import { unused } from 'unused'; console.log(used); import('looks/all.css')`,
}

test.each(BUILD_MODES)('the licences of the packages in the output are listed in %s', async (mode) => {
  const project = createApp(FILES)
  await buildApp(project, { build: { license: true } }, mode)
  expect(project.read('dist/.vite/license.md')).toBe(
    '# Licenses\n\nThis build contains the packages below.\n\n## @acme/used - 1.2.3 (MIT)\n\nFree to use.\nReally.\n\n## looks - 2.0.0 (ISC)\n',
  )
  await buildApp(project, { build: { license: { fileName: 'licenses.json' } } }, mode)
  expect(JSON.parse(project.read('dist/licenses.json'))).toEqual([
    { name: '@acme/used', version: '1.2.3', identifier: 'MIT', text: 'Free to use.\nReally.' },
    { name: 'looks', version: '2.0.0', identifier: 'ISC' },
  ])
})

test.each(BUILD_MODES)('packages that only workers use are listed in %s', async (mode) => {
  const names = ['in-dropped', 'in-inline', 'in-nested', 'in-worker', 'picture']
  const project = createApp({
    ...Object.fromEntries(
      names.flatMap((name) => [
        [`node_modules/${name}/package.json`, JSON.stringify({ name, version: '1.0.0' })],
        [`node_modules/${name}/index.js`, `console.log('${name}')`],
      ]),
    ),
    'node_modules/picture/a.png': 'picture',
    'dropped.js': `import 'in-dropped'`,
    'inline.js': `import 'in-inline'`,
    'nested.js': `import 'in-nested'`,
    'worker.js': `import 'in-worker'; import Nested from './nested.js?worker'
      new Nested(); fetch(new URL('./node_modules/picture/a.png?no-inline', import.meta.url))`,
    'main.js': `import Inline from './inline.js?worker&inline'; import Dropped from './dropped.js?worker'
      new Inline(); new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })`,
  })
  await buildApp(project, { build: { license: { fileName: 'licenses.json' } } }, mode)
  expect(JSON.parse(project.read('dist/licenses.json')).map(({ name }) => name)).toEqual(names.slice(1))
})
