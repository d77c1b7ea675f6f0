import { once } from 'node:events'
import { createServer } from 'node:http'
import connect from 'connect'
import express from 'express'
import web, { createDevMiddleware } from 'rollup-preset-web'
import { cssDev } from 'rollup-preset-web/css'
import { htmlDev } from 'rollup-preset-web/html'
import { expect, onTestFinished, test } from 'vitest'
import { currentResult, openPage, resultOf } from '../../support/browser.ts'
import { rawRequest } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage, PROBES, reporting } from '../../support/samples.ts'
import { timesWasm } from '../../support/wasm.ts'

/** A server with the middleware, and behind it a page and a route of its own. */
async function mount(files, options, createApp = connect) {
  const project = createProject({ 'probes.js': PROBES, 'rollup.config.js': 'throw new Error("It was read")', ...files })
  const app = createApp()
  const httpServer = createServer(app)
  const dev = await createDevMiddleware({ root: project.root, logLevel: 'silent', httpServer, ...options })
  onTestFinished(async () => {
    await dev.close()
    httpServer.close().closeAllConnections()
  })
  app.use(dev)
  app.use((request, response) => {
    if (request.url !== '/') return void response.end(`own ${request.url}`)
    dev.server
      .transformIndexHtml('/', htmlPage())
      .then((page) => response.setHeader('Content-Type', 'text/html').end(page))
  })
  app.use((error, _request, response, _next) => response.writeHead(500).end(`own error ${error.message}`))
  await once(httpServer.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${httpServer.address().port}/`
  const text = (path) => fetch(url + path).then((response) => response.text())
  return { project, dev, url, text }
}

const ALONE = {
  assets: [`import url from './a.txt?url'`, 'fetchText(url)', { 'a.txt': 'text' }, 'text'],
  css: [
    `import names from './a.module.css'`,
    `computed(names.a, 'zIndex')`,
    { 'a.module.css': '.a { z-index: 1 }' },
    '1',
  ],
  env: ['', 'import.meta.env.VITE_WORD', { '.env': 'VITE_WORD=word' }, 'word'],
  glob: ['', `Object.keys(import.meta.glob('./parts/*.js'))`, { 'parts/a.js': '' }, ['./parts/a.js']],
  html: ['', `document.querySelector('script').getAttribute('src')`, {}, '/@vite/client'],
  json: [`import { n } from './a.json'`, 'n', { 'a.json': '{ "n": 1 }' }, 1],
  manifest: ['', '1', {}, 1],
  minify: ['function longName() {}', 'longName.name', {}, 'longName'],
  preload: [`import 'vite/modulepreload-polyfill'`, '1', {}, 1],
  react: ['', 'typeof __REACT_DEVTOOLS_GLOBAL_HOOK__', {}, 'object'],
  resolve: [`import old from './old'`, 'old.n', { 'old/index.js': 'exports.n = 1', 'old/package.json': '{}' }, 1],
  'size-report': ['', '1', {}, 1],
  streams: ['', 'new Response(new Blob(["a"]).stream().pipeThrough(new TransformStream())).text()', {}, 'a'],
  transpile: [`import { n } from './a.ts'`, 'n', { 'a.ts': 'export const n: number = 1' }, 1],
  wasm: [
    `import init from './times.wasm?init'`,
    '(await init()).exports.times(1, 3)',
    { 'times.wasm': timesWasm() },
    3,
  ],
  workers: [`import Job from './job.js?worker'`, 'firstMessage(new Job())', { 'job.js': 'postMessage(1)' }, 1],
}

test.each(Object.keys(ALONE))('the adapter of %s works as the only plugin', async (subpath) => {
  const [setup, expression, files, expected] = ALONE[subpath]
  const adapter = (await import(`rollup-preset-web/${subpath}`))[`${subpath.replace('-r', 'R')}Dev`]
  const { url } = await mount({ ...files, 'main.js': reporting(setup, expression) }, { plugins: [adapter()] })
  const page = await openPage(url)
  expect([await resultOf(page), page.errors]).toEqual([expected, []])
})

test.each([
  ['connect', connect],
  ['Express', express],
])('in %s, what it does not answer goes on with its URL, and so do errors', async (_name, createApp) => {
  const files = { 'index.html': 'unused', 'a.ts': 'export const n: number = 1', 'broken.css': '@import "./none.css";' }
  const { text } = await mount(files, { plugins: [cssDev()], base: '/dev/' }, createApp)
  expect(await text('dev/api?a=1')).toBe('own /dev/api?a=1')
  expect(await text('dev/index.html')).toBe('own /dev/index.html')
  expect(await text('dev/broken.css?import')).toMatch(/^own error .*none\.css/)
  expect(await text('dev/a.ts')).toContain('n: number')
})

test('with htmlDev it sends the pages that exist, and reloads them', async () => {
  const pageWith = (n) => `<script type="module">globalThis.result = ${n}</script>`
  const { project, url, text } = await mount({ 'about.html': pageWith(1) }, { plugins: [htmlDev()] })
  expect(await text('other')).toBe('own /other')
  const page = await openPage(`${url}about`)
  expect(await resultOf(page)).toBe(1)
  project.write({ 'about.html': pageWith(2) })
  await expect.poll(() => currentResult(page)).toBe(2)
})

test("the dev server's guards hold", async () => {
  const { url } = await mount({ '.env': 'SECRET=1' }, { plugins: [cssDev()] })
  expect((await fetch(`${url}.env`)).status).toBe(403)
  expect((await rawRequest(url, '/probes.js', { host: 'other.example' })).status).toBe(403)
})

test('it can be the whole request handler, and ends with its server', async () => {
  const httpServer = createServer()
  let isClosed = false
  const plugins = [{ name: 'probe', closeBundle: () => void (isClosed = true) }]
  const dev = await createDevMiddleware({ root: createProject().root, logLevel: 'silent', plugins, httpServer })
  onTestFinished(() => dev.close())
  await once(httpServer.on('request', dev).listen(0, '127.0.0.1'), 'listening')
  expect((await fetch(`http://127.0.0.1:${httpServer.address().port}/none`)).status).toBe(404)
  httpServer.close().closeAllConnections()
  await expect.poll(() => isClosed).toBe(true)
})

test.each([
  [[cssDev()], 'needs a list of plugins'],
  [{ plugins: [cssDev] }, 'Call it: cssDev(), not cssDev.'],
  [{ plugins: [web()] }, 'web() is among them'],
  [{ plugins: [], httpServer: connect() }, 'is no HTTP server'],
])('wrong options are refused (%#)', async (options, message) => {
  await expect(createDevMiddleware(options)).rejects.toThrow(message)
})
