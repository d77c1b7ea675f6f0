import { symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { installed } from '../../../plugins/resolve/support.ts'
import { createApp, DEV_MODES, MODES, openApp, startDev } from '../../../support/app.ts'
import { large, reporting } from '../../../support/samples.ts'

const bundled = (server) => Object.keys(server.environments.client.depsOptimizer.metadata.optimized).sort()

/** `later(name)` imports a module in a way that neither the scan nor the first crawl can see. */
const LATER = `globalThis.later = (name) => import(/* @vite-ignore */ '/' + name)`

const SHARING = {
  ...installed('state', {}, { 'index.js': `exports.id = Math.random(); exports['hid' + 'den'] = 1` }),
  ...installed('early', {}, { 'index.js': `export { id } from 'state'` }),
  ...installed(
    'late',
    {},
    { 'index.js': `export { id } from 'state'; import { hidden } from 'state'; export const extra = hidden` },
  ),
  'late.js': `export * from 'late'`,
}

describe.each(DEV_MODES)('pre-bundling in %s', (mode) => {
  test('bundles React and lodash-es, and serves them for keeps', async () => {
    const setup = `import { createElement, useState } from 'react'
      import { renderToString } from 'react-dom/server'
      import { kebabCase } from 'lodash-es'
      import camelCase from 'lodash-es/camelCase'`
    const main = reporting(
      setup,
      `renderToString(createElement(() => useState(kebabCase('a B') + camelCase('c d'))[0]))`,
    )
    const { result, page, server } = await openApp(mode, { files: { 'main.js': main }, dir: 'C# (old) [1]' })
    expect(await result()).toBe('a-bcD')
    expect(bundled(server)).toEqual(['lodash-es', 'lodash-es/camelCase', 'react', 'react-dom/server'])
    const urls = await page.evaluate(`performance.getEntriesByType('resource').map(({ name }) => name)`)
    expect(urls.length).toBeLessThan(30)
    const response = await fetch(urls.find((url) => url.includes('/react.js')))
    expect(response.headers.get('cache-control')).toContain('immutable')
    expect(page.errors).toEqual([])
  })

  test('leaves styles, files, workers, linked and excluded packages to the plugins', async () => {
    const setup = `import { image, url, worker, fromExcluded, fromLinked } from 'rich'
      import 'styled'
      import { token } from 'excluded'
      import { linked, old } from 'linked'
      import { starred } from 'wrapper'`
    const project = createApp({
      ...installed(
        'rich',
        {},
        {
          'index.js': `import './a.css'; export { default as image } from './a.png'; export * from './deep/urls.js'
          export { token as fromExcluded } from 'excluded'; export { linked as fromLinked } from 'linked'`,
          'deep/urls.js': `export const url = new URL('./b.txt', import.meta.url).href
          export const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' })`,
          'deep/b.txt': large('text'),
          'deep/worker.js': `postMessage('worker')`,
          'a.css': '.a { order: 1 }',
          'a.png': large('image'),
        },
      ),
      ...installed('styled', {}, { 'index.js': `require('./b.css')`, 'b.css': '.b { order: 2 }' }),
      ...installed('excluded', {}, { 'index.js': `import { old } from 'old'; export const token = { old }` }),
      ...installed('old', {}, { 'index.js': `exports.old = 'old'; exports.starred = 'starred'` }),
      ...installed('wrapper', {}, { 'index.js': `export * from 'old'` }),
      ...installed(
        'linked',
        {},
        {
          'index.js': `export const linked = {}; export { old } from './old.cjs'`,
          'old.cjs': `Object.assign(exports, { old: 'linked' })`,
        },
        'packages/linked',
      ),
      'main.js': reporting(
        setup,
        `[await firstMessage(worker), computed('a', 'order'), computed('b', 'order'), (await fetchText(image)).slice(0, 5),
        (await fetchText(url)).slice(0, 4), token === fromExcluded, token.old, linked === fromLinked, old, starred]`,
      ),
    })
    symlinkSync(project.path('packages/linked'), project.path('node_modules/linked'), 'junction')
    const { result, server } = await openApp(mode, { project, options: { optimizeDeps: { exclude: ['excluded'] } } })
    expect(await result()).toEqual(['worker', '1', '2', 'image', 'text', true, 'old', true, 'linked', 'starred'])
    expect(bundled(server)).toEqual(['old', 'rich', 'styled', 'wrapper'])
  })

  test('adds a late dependency to the running page', async () => {
    const main = `import { id } from 'state'; ${LATER}; globalThis.result = id`
    const { result, page } = await openApp(mode, { files: { ...SHARING, 'main.js': main } })
    const id = await result()
    expect(await page.evaluate(`later('late.js').then(({ id, extra }) => [id, extra, result])`)).toEqual([id, 1, id])
    expect(page.errors).toEqual([])
  })

  test('reloads once if a late dependency shares code that was bundled out of reach', async () => {
    const main = `import { id } from 'early'; ${LATER}
      sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1
      later('late.js').then((late) => { sessionStorage.seen = (sessionStorage.seen ?? '') + (late.id === id); globalThis.result = { ...sessionStorage } })`
    const { current, page } = await openApp(mode, { files: { ...SHARING, 'main.js': main } })
    await expect.poll(current).toEqual({ loads: '2', seen: 'true' })
    expect(page.errors).toEqual([])
  })

  test('waits for dependencies that only a plugin brings in', async () => {
    const injector = {
      name: 'injector',
      transform: (code, id) => (id.endsWith('/main.js') ? `import { id as other } from 'late';${code}` : null),
    }
    const files = { ...SHARING, 'main.js': `import { id } from 'early'; globalThis.result = id === other` }
    const { result, server } = await openApp(mode, { files, options: { plugins: [injector] } })
    expect(await result()).toBe(true)
    expect(bundled(server)).toEqual(['early', 'late'])
  })
})

test('a package that cannot be bundled is named, and one that nothing imports does no harm', async () => {
  const project = createApp({
    ...installed('broken', {}, { 'index.js': 'export const a = <b />' }),
    ...installed('fine', {}, { 'index.js': 'export default 1' }),
    'main.js': `import 'fine'; export const never = () => import('./lazy.js')`,
    'lazy.js': `import 'broken'`,
  })
  const { server } = await startDev(project, { server: { preTransformRequests: false } })
  const { client } = server.environments
  const { id } = await client.pluginContainer.resolveId('fine', project.path('main.js'))
  const { code, map } = await client.pluginContainer.load(id)
  expect(code).toContain('export')
  expect(map.sources).toEqual([project.path('node_modules/fine/index.js')])
  await expect(client.transformRequest('/lazy.js')).rejects.toThrow(
    /broken\/index.js:1:18: Pre-bundling failed: .*JSX.*\nIf the code needs the project's plugins, add "broken" to `optimizeDeps.exclude`./,
  )
})

test('a first bundle that lacks a dependency is given up, not finished', async () => {
  const finished = []
  let onStart, release
  const started = new Promise((done) => (onStart = done))
  const released = new Promise((done) => (release = done))
  const stall = {
    name: 'stall',
    setup(build) {
      build.onStart(() => (onStart(), released))
      build.onEnd(({ errors }) => void finished.push(!errors.length))
    },
  }
  const project = createApp({ ...SHARING, 'main.js': `import 'early'` })
  const { server } = await startDev(project, { optimizeDeps: { esbuildOptions: { plugins: [stall] } } })
  const { pluginContainer } = server.environments.client
  await started
  const { id } = await pluginContainer.resolveId('late', project.path('main.js'))
  release()
  expect((await pluginContainer.load(id)).code).toContain('extra')
  expect(bundled(server)).toEqual(['early', 'late'])
  expect(finished).toEqual([false, true])
})

test('serves on when the cache is deleted', async () => {
  const project = createApp({ ...SHARING, 'main.js': `import 'early'` })
  const { pluginContainer } = (await startDev(project)).server.environments.client
  const { id } = await pluginContainer.resolveId('early', project.path('main.js'))
  const before = { ...(await pluginContainer.load(id)) }
  project.write({ 'node_modules/.rollup-web': null })
  expect(await pluginContainer.load(id)).toEqual(before)
})

test.each(DEV_MODES)('a bundle keeps an export * of what lies outside it, at any depth (%s)', async (mode) => {
  const files = {
    ...installed(
      'excluded',
      { type: 'module' },
      { 'index.js': `export let count = 0; export const add = () => count++` },
    ),
    ...installed(
      'deep',
      { type: 'module' },
      { 'index.js': `export * from './inner.js'`, 'inner.js': `export * from 'excluded'` },
    ),
    ...installed('shared', { type: 'module' }, { 'index.js': `export * from 'excluded'; export const own = {}` }),
    ...installed('user', { type: 'module' }, { 'index.js': `export { own } from 'shared'` }),
    'main.js': `import { add } from 'deep'; import { count, own } from 'shared'; import * as user from 'user'
      add()
      globalThis.result = [count, own === user.own]`,
  }
  const app = await openApp(mode, { files, options: { optimizeDeps: { exclude: ['excluded'] } } })
  expect(await app.result()).toEqual([1, true])
})

test.each(MODES)('define reaches packages, as a constant and as code (%s)', async (mode) => {
  const code = `const shadows = (FLAG) => FLAG
    export default [FLAG, shadows(0), typeof FLAG, DATA.list, NOW.call(), process.env.UNSET ?? 'unset', process.env.SET, import.meta.env.BASE_URL]`
  const files = {
    ...installed('flags', { type: 'module' }, { 'index.js': code }),
    'main.js': reporting(`import flags from 'flags'`, 'flags'),
  }
  const define = { FLAG: true, DATA: { list: [1] }, 'NOW.call': '() => 2', 'process.env.SET': '"set"' }
  const { result } = await openApp(mode, { files, options: { define } })
  expect(await result()).toEqual([true, 0, 'boolean', [1], 2, 'unset', 'set', '/'])
})
