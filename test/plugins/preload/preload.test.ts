import preload from 'rollup-preset-web/preload'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, MODES, openApp, runApp } from '../../support/app.ts'
import { bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage } from '../../support/samples.ts'

const FILES = {
  'shared.js': 'export const shared = Math.random() > 2',
  'a.css': '.a { z-index: 1 }',
  'a.js': `import './a.css'; import { shared } from './shared.js'; export const a = 'a' + shared, unused = 'never read'`,
  'b.js': `import { shared } from './shared.js'; export const b = 'b' + shared`,
  'main.js': `globalThis.failures = []
    addEventListener('vite:preloadError', (event) => { failures.push(event.payload.message); if (globalThis.quiet) event.preventDefault() })
    globalThis.loadA = async () => { const { a } = await import('./a.js'); return a }
    globalThis.loadB = () => import('./b.js')
    globalThis.result = 'ready'`,
}

const preloaded = (page) =>
  page.$$eval('link[rel=modulepreload]', (links) => links.map((link) => /(\w+)-[\w-]{8}\.js$/.exec(link.href)[1]))

describe.each(BUILD_MODES)('a lazy import in %s', (mode) => {
  test('fetches its chunks at once, with the nonce, under a relative base', async () => {
    const files = { ...FILES, 'index.html': htmlPage('<meta property="csp-nonce" nonce="abc">') }
    const { page, result, project } = await openApp(mode, { files, options: { base: './' }, at: '/deep/' })
    await result()
    // The chunk is held back until its import has been asked for, which a waterfall would never do.
    const sharedRequest = page.waitForRequest(/shared-/)
    await page.route(/\/a-.*\.js/, (route) => sharedRequest.then(() => route.continue()))
    expect(await page.evaluate('Promise.all([loadA(), loadA()])')).toEqual(['afalse', 'afalse'])
    expect(await preloaded(page)).toEqual(['a', 'shared'])
    expect(await page.$$eval('link', (links) => links.map((link) => link.nonce))).toEqual(['abc', 'abc', 'abc'])
    expect(
      project
        .list()
        .map((name) => project.read(`dist/${name}`))
        .join(),
    ).not.toContain('never read')
  })

  test('reports a failure, can be told to go on, and tries a stylesheet again', async () => {
    const { page, result } = await openApp(mode, { files: FILES })
    await result()
    await page.route(/\.css$|\/b-/, (route) => route.abort())
    await expect(page.evaluate('loadA()')).rejects.toThrow(/Unable to preload CSS for http:.*\/assets\/a-.*\.css/)
    await expect(page.evaluate('loadB()')).rejects.toThrow('Failed to fetch dynamically imported module')
    expect(await page.evaluate('failures.length')).toBe(2)
    expect(await page.evaluate('globalThis.quiet = true, Promise.all([loadA(), loadB()])')).toEqual([
      'afalse',
      undefined,
    ])
    await page.unrouteAll()
    await page.evaluate('loadA()')
    expect(await page.evaluate('[failures.length, document.styleSheets.length]')).toEqual([4, 1])
  })
})

test.each([
  [false, []],
  [
    {
      resolveDependencies: (_, files, { hostType }) =>
        files.filter((name) => hostType === 'js' && name.includes('shared')),
    },
    ['shared'],
  ],
])('modulePreload: %o still loads stylesheets', async (modulePreload, expected) => {
  const { page, result } = await openApp('build', { files: FILES, options: { build: { modulePreload } } })
  await result()
  await page.evaluate('loadA()')
  expect([await preloaded(page), await page.evaluate('document.styleSheets.length')]).toEqual([expected, 1])
})

test.each(MODES)('the polyfill can be imported in %s', async (mode) => {
  const files = { 'main.js': `import 'vite/modulepreload-polyfill'; globalThis.result = 'ran'` }
  expect(await runApp(mode, { files })).toBe('ran')
})

test('the polyfill fetches preloads in a browser that does not', async () => {
  const older =
    '<script>DOMTokenList.prototype.supports = () => false; fetch = async (url) => (globalThis.result = url)</script>'
  const files = {
    'index.html': htmlPage(older),
    'main.js': `document.head.append(Object.assign(document.createElement('link'), { rel: 'modulepreload', href: '/x.js' }))`,
  }
  expect(await runApp('build', { files })).toMatch(/\/x\.js$/)
})

test('a library keeps its imports as they are', async () => {
  const project = createApp({ 'main.js': `export const load = () => import('./b.js')`, 'b.js': 'export const b = 1' })
  await buildApp(project, { build: { lib: { entry: 'main.js', formats: ['es'], fileName: 'main' } } })
  expect(project.read('dist/main.js')).not.toContain('preloadError')
})

test('alone, its output runs without a document and follows a watch rebuild', async () => {
  const project = createProject({
    ...FILES,
    'a.js': `export { shared } from './shared.js'; console.assert(true)`,
    'main.js': `export const text = "import('./b.js')", loaded = await import('./b.js'), later = () => import('./a.js')`,
  })
  const config = { input: 'main.js', plugins: [preload()], output: { chunkFileNames: '[name].js' } }
  await bundle(project, config)
  expect(await importBuilt(project)).toMatchObject({ text: "import('./b.js')", loaded: { b: 'bfalse' } })
  const watcher = await watchBundle(project, config)
  expect(project.read('dist/main.js')).toContain('"./shared.js"')
  await watcher.rebuild({ 'b.js': 'export const b = 2' })
  expect(project.read('dist/main.js')).not.toContain('shared.js')
})
