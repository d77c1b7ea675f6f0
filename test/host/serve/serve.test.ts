import { readFileSync } from 'node:fs'
import { watch } from 'rolldown'
import { watch as watchWithRollup } from 'rollup'
import { createServer, default as web } from 'rollup-preset-web'
import serve from 'rollup-preset-web/serve'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startDev } from '../../support/app.ts'
import { currentResult, openPage } from '../../support/browser.ts'
import { bundle, followWatcher, watchBundle } from '../../support/bundle.ts'
import { rawRequest, startServer, statusesOf } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'

const LOOPBACK = { host: '127.0.0.1', port: 0 }
const colorOf = (page, selector = 'body') =>
  page.evaluate(`getComputedStyle(document.querySelector('${selector}')).color`).catch(() => {})

/** Returns a function that gives the URL which `serve()` has printed. */
function watchForUrl() {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  onTestFinished(() => log.mockRestore())
  return () => /http:\/\/[\d.:]+\/[\w/]*/.exec(log.mock.calls.join())?.[0]
}

async function watchServed(project, { plugins = [], options, ...config }) {
  const printedUrl = watchForUrl()
  const watcher = await watchBundle(project, { ...config, plugins: [...plugins, serve({ ...LOOPBACK, ...options })] })
  return { ...watcher, url: printedUrl() }
}

test('with the preset: development mode, its base and options, CSS swaps, errors and reloads', async () => {
  const main = (text) => `import './a.css'
    globalThis.runs = (globalThis.runs ?? 0) + 1
    export const shared = {}
    globalThis.load = () => import('./lazy.js')
    globalThis.result = '${text} ' + import.meta.env.MODE`
  const project = createProject({
    'index.html': '<p>text</p><script type="module" src="/main.js"></script>',
    'main.js': main('one'),
    'lazy.js': `import './lazy.css'; import { shared } from './main.js'; shared.isUsed = true; console.log(shared)`,
    'a.css': 'body { color: rgb(1, 0, 0) }',
    'lazy.css': 'p { color: rgb(0, 1, 0) }',
  })
  const preset = web({ root: project.root, base: '/app/', server: { headers: { 'x-a': 'preset', 'x-b': 'preset' } } })
  const { url, rebuild } = await watchServed(project, { plugins: [preset], options: { headers: { 'x-b': 'serve' } } })
  expect((await rawRequest(url, '/app/route')).headers).toMatchObject({ 'x-a': 'preset', 'x-b': 'serve' })
  const page = await openPage(url)
  await expect.poll(() => currentResult(page)).toBe('one development')
  await page.evaluate('globalThis.isSamePage = true')

  await rebuild({ 'a.css': 'body { color: rgb(2, 0, 0) }', 'lazy.css': 'p { color: rgb(0, 2, 0) }' })
  await expect.poll(() => colorOf(page)).toBe('rgb(2, 0, 0)')
  await page.evaluate('load().then(() => {})')
  expect(await colorOf(page, 'p')).toBe('rgb(0, 2, 0)')

  await rebuild({ 'a.css': 'body { color: ' })
  await page.locator('vite-error-overlay .file').getByText('a.css').waitFor()
  await rebuild({ 'a.css': 'body { color: rgb(3, 0, 0) }' })
  await expect.poll(() => colorOf(page)).toBe('rgb(3, 0, 0)')
  expect(await page.evaluate(`[isSamePage, runs, document.querySelector('vite-error-overlay')]`)).toEqual([
    true,
    1,
    null,
  ])

  await rebuild({ 'main.js': main('two') })
  await expect.poll(() => currentResult(page)).toBe('two development')
  expect(page.errors).toEqual([])
})

test('alone: a page for an iife, CSS that a plugin writes, and an error in the last hook', async () => {
  const project = createProject({ 'main.js': 'globalThis.result = 1', 'a.css': 'body { color: rgb(1, 0, 0) }' })
  const plugin = {
    name: 'styles',
    buildStart() {
      this.addWatchFile(project.path('a.css'))
    },
    generateBundle() {
      if (project.read('a.css') === 'bad') this.error('No <good>')
    },
    writeBundle: () => project.write({ 'dist/a.css': readFileSync(project.path('a.css')) }),
  }
  const { url, rebuild } = await watchServed(project, {
    input: 'main.js',
    output: { format: 'iife' },
    plugins: [plugin],
  })
  const page = await openPage(url)
  await expect.poll(() => currentResult(page)).toBe(1)
  await page.addStyleTag({ url: '/a.css' })
  await rebuild({ 'a.css': 'body { color: rgb(2, 0, 0) }' })
  await expect.poll(() => colorOf(page)).toBe('rgb(2, 0, 0)')

  await rebuild({ 'a.css': 'bad' })
  await page.locator('vite-error-overlay').getByText('No <good>').waitFor()
  await page.reload()
  await page.locator('vite-error-overlay').getByText('No <good>').waitFor()
  await rebuild({ 'a.css': '', 'main.js': 'globalThis.result = 2' })
  await expect.poll(() => currentResult(page)).toBe(2)
})

test.each([
  ['file', '.txt', 'too long'],
  ['folder', '/a.txt', 'could not be written'],
])('a %s that one of several outputs cannot write shows with no wait', async (_what, ending, message) => {
  const project = createProject({
    'index.html': '<script type="module" src="/main.js"></script>',
    'main.js': 'globalThis.result = 1',
  })
  const unwritable = {
    name: 'unwritable',
    generateBundle({ dir }, files) {
      if (dir.endsWith('second') && Object.values(files).some(({ code }) => code?.includes('bad')))
        this.emitFile({ type: 'asset', fileName: 'z'.repeat(300) + ending, source: 'text' })
    },
  }
  const printedUrl = watchForUrl()
  const watcher = watchWithRollup({
    input: project.path('index.html'),
    output: ['dist', 'second'].map((name) => ({ dir: project.path(name) })),
    plugins: [web({ root: project.root }), unwritable, serve(LOOPBACK)],
  })
  let closed
  // As Rollup's CLI does.
  watcher.on('event', ({ result }) => void (result && (closed = result.close())))
  const { rebuild } = await followWatcher(project, watcher)
  const page = await openPage(printedUrl())
  await expect.poll(() => currentResult(page)).toBe(1)
  const before = project.list()

  const timers = vi.spyOn(globalThis, 'setTimeout')
  onTestFinished(() => timers.mockRestore())
  expect((await rebuild({ 'main.js': 'globalThis.result = "bad"' })).message).toMatch(/too long/i)
  await closed
  expect(timers.mock.calls.map(([, delay]) => delay)).not.toContain(5000)
  await page.locator('vite-error-overlay').getByText(message).waitFor()
  expect(project.list()).toEqual(before)
})

test('holds requests until every output is written, but not those for the proxy', async () => {
  const project = createProject({ 'main.js': 'console.log("old")', 'static/a.txt': 'a', 'dist/.env': 'SECRET' })
  const target = await startServer((_request, response) => response.end('api'))
  let pause
  const slow = { name: 'slow', generateBundle: () => pause && new Promise((resume) => pause(resume)) }
  const options = { proxy: { '/api': target.url }, publicDir: project.path('static') }
  const { url, rebuild } = await watchServed(project, { input: 'main.js', plugins: [slow], options })

  const paused = new Promise((resolve) => (pause = resolve))
  const rebuilt = rebuild({ 'main.js': 'console.log("new")' })
  const resume = await paused
  const held = rawRequest(url, '/main.js')
  expect((await rawRequest(url, '/api')).text).toBe('api')
  pause = undefined
  resume()
  expect((await held).text).toContain('new')
  await rebuilt
  const expected = { '/a.txt': 200, '/.env': 403, '/../main.js': 404, '/missing': 404 }
  expect(await statusesOf(url, Object.keys(expected))).toEqual(expected)
})

test('a page by hand in the public folder: edits of it, of its stylesheet and of the bundle all show', async () => {
  const html = (title) =>
    `<title>${title}</title><link rel="stylesheet" href="/global.css"><script defer src="/build/main.js"></script>`
  const project = createProject({
    'main.js': 'globalThis.result = 1',
    'public/index.html': html('one'),
    'public/global.css': 'body { color: rgb(1, 0, 0) }',
  })
  const output = { dir: project.path('public/build'), format: 'iife' }
  const options = { publicDir: project.path('public'), watch: project.path('public') }
  const { url, rebuild } = await watchServed(project, { input: 'main.js', output, options })
  const page = await openPage(url)
  await expect.poll(() => currentResult(page)).toBe(1)
  await page.evaluate('globalThis.isSamePage = true')

  project.write({ 'public/global.css': 'body { color: rgb(2, 0, 0) }' })
  await expect.poll(() => colorOf(page)).toBe('rgb(2, 0, 0)')
  expect(await page.evaluate('globalThis.isSamePage')).toBe(true)
  await rebuild({ 'main.js': 'globalThis.result = 2' })
  await expect.poll(() => currentResult(page)).toBe(2)
  project.write({ 'public/index.html': html('two') })
  await expect.poll(() => page.title().catch(() => {})).toBe('two')
})

test('an edit of a static file needs no option, and leaves the error of the build showing', async () => {
  const project = createProject({
    'main.js': 'globalThis.result = 1',
    'public/index.html': '<link rel="stylesheet" href="/a.css"><script type="module" src="/main.js"></script>',
    'public/a.css': 'body { color: rgb(1, 0, 0) }',
  })
  const { url, rebuild } = await watchServed(project, {
    input: 'main.js',
    options: { publicDir: project.path('public') },
  })
  const page = await openPage(url)
  await rebuild({ 'main.js': 'const = 1' })
  await page.locator('vite-error-overlay').getByText('const = 1').waitFor()
  project.write({ 'public/a.css': 'body { color: rgb(2, 0, 0) }' })
  await expect.poll(() => colorOf(page)).toBe('rgb(2, 0, 0)')
  await page.locator('vite-error-overlay').getByText('const = 1').waitFor()
})

test("liveReload: 'bundle' reloads a page of another server, also for the files of `watch`", async () => {
  const project = createProject({ 'main.js': 'globalThis.result = 1', 'views/page.txt': 'one' })
  const options = { liveReload: 'bundle', watch: [project.path('views')] }
  const { rebuild } = await watchServed(project, { input: 'main.js', output: { format: 'iife' }, options })
  const backend = await startServer((request, response) => {
    response.setHeader('Content-Type', request.url === '/' ? 'text/html' : 'text/javascript')
    response.end(
      request.url === '/'
        ? `<title>${project.read('views/page.txt')}</title><script src="/main.js"></script>`
        : project.read('dist/main.js'),
    )
  })
  const page = await openPage()
  const connection = () => page.waitForEvent('websocket').then((socket) => socket.waitForEvent('framereceived'))
  await Promise.all([connection(), page.goto(backend.url)])
  await Promise.all([connection(), rebuild({ 'main.js': 'globalThis.result = 2; throw new Error("broken")' })])
  expect(await currentResult(page)).toBe(2)
  project.write({ 'views/page.txt': 'two' })
  await expect.poll(() => page.title().catch(() => {})).toBe('two')
})

test.each([
  ['dist/app.js', 'by hand'],
  ['/main.js', 'Rollup'],
])('with the preset and a script input, a page in the root that loads %s gives the page "%s"', async (src, title) => {
  const project = createProject({
    'main.js': 'globalThis.result = 1',
    'index.html': `<title>by hand</title><script type="module" src="${src}"></script>`,
  })
  const { url } = await watchServed(project, {
    input: 'main.js',
    output: { entryFileNames: 'app.js' },
    plugins: [web({ root: project.root })],
  })
  const page = await openPage(url)
  await expect.poll(() => currentResult(page)).toBe(1)
  expect(await page.title()).toBe(title)
})

const STATIC_FILES = {
  'main.js': 'console.log(1)',
  'first/a.txt': 'first',
  'second/a.txt': 'second',
  'second/b.glsl': 'shader',
  'second/.env': 'SECRET',
  'second/200.html': 'fallback',
}

test.each(['watch', 'dev'])('%s: several folders, media types, no fallback and onListening', async (mode) => {
  const project = createProject({ ...STATIC_FILES, 'index.html': 'home' })
  let url
  const options = {
    ...LOOPBACK,
    publicDir: ['first', 'second'].map(project.path),
    mimeTypes: { 'text/x-shader': ['glsl'] },
    historyApiFallback: false,
    verbose: false,
    onListening: (server) => (url = `http://127.0.0.1:${server.address().port}/`),
  }
  if (mode === 'dev') await startDev(project, { plugins: [serve(options)] })
  else expect((await watchServed(project, { input: 'main.js', options })).url).toBeUndefined()
  expect((await rawRequest(url, '/a.txt')).text).toBe('first')
  expect(await rawRequest(url, '/b.glsl')).toMatchObject({
    text: 'shader',
    headers: { 'content-type': 'text/x-shader' },
  })
  const expected = { '/main.js': 200, '/200.html': 200, '/.env': 403, '/route': 404 }
  expect(await statusesOf(url, Object.keys(expected))).toEqual(expected)
})

test('historyApiFallback names a page, and liveReload: false leaves it as it is', async () => {
  const project = createProject(STATIC_FILES)
  const options = { publicDir: project.path('second'), historyApiFallback: '/200.html', liveReload: false }
  const { url } = await watchServed(project, { input: 'main.js', options })
  expect((await rawRequest(url, '/deep/route')).text).toBe('fallback')
})

test('follows the watcher of Rolldown too', async () => {
  const project = createProject({ 'main.js': 'globalThis.result = 1' })
  const printedUrl = watchForUrl()
  const watcher = watch({
    input: project.path('main.js'),
    output: { dir: project.path('dist') },
    plugins: [serve(LOOPBACK)],
  })
  onTestFinished(() => watcher.close())
  await expect.poll(printedUrl).toBeDefined()
  const page = await openPage(printedUrl())
  await expect.poll(() => currentResult(page)).toBe(1)
  project.write({ 'main.js': 'const = 1' })
  await page.locator('vite-error-overlay').getByText('const = 1').waitFor()
  project.write({ 'main.js': 'globalThis.result = 2' })
  await expect.poll(() => currentResult(page)).toBe(2)
})

test('does nothing outside watch mode', async () => {
  const { port } = await startServer()
  const project = createProject({ 'main.js': 'console.log(1)' })
  const plugins = [serve({ ...LOOPBACK, port, strictPort: true })]
  expect((await bundle(project, { input: 'main.js', plugins })).output[0].code).toBe('console.log(1);\n')
})

test('under the dev server its options are the defaults, and it opens no port of its own', async () => {
  const { port } = await startServer()
  const plugins = [serve({ ...LOOPBACK, port, strictPort: true, headers: { 'x-a': 'serve', 'x-b': 'serve' } })]
  const { root } = createProject({ 'index.html': 'home' })
  const config = {
    root,
    configFile: false,
    logLevel: 'silent',
    plugins,
    server: { port: 0, headers: { 'x-b': 'dev' } },
  }
  const server = await createServer(config)
  onTestFinished(() => server.close())
  await server.listen()
  const [url] = server.resolvedUrls.local
  expect(url).toMatch('http://127.0.0.1:')
  expect((await rawRequest(url, '/')).headers).toMatchObject({ 'x-a': 'serve', 'x-b': 'dev' })
})

test('names a wrong option', async () => {
  expect(() => serve({ prot: 1 })).toThrow('serve() has no option "prot".')
  expect(() => serve({ contentBase: 'dist' })).toThrow('Use publicDir')
  expect(() => serve({ port: '1' })).toThrow('The option "port" of serve() cannot be "1".\nSet it to a number.')
})
