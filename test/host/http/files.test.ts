import { once } from 'node:events'
import { get } from 'node:http'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseByteRange } from '../../../host/http/send-file.ts'
import { send } from '../../../host/http/send.ts'
import { encodePath } from '../../../shared/utils/urls.ts'
import { rawRequest, statusesOf } from '../../support/http.ts'
import { seeded } from '../../support/properties.ts'
import { startLayer } from './layer.ts'

test('serves files with any name, with their media types and the configured headers', async () => {
  const names = [
    'a b.txt',
    'C#/x.txt',
    '100%.txt',
    '%41.txt',
    'what?.txt',
    `it's (1) [2].txt`,
    '日本語.txt',
    '.well-known/a',
  ]
  const types = { 'a.PNG': 'image/png', 'a.wasm': 'application/wasm', 'a.mjs': 'text/javascript', 'a.css': 'text/css' }
  const files = Object.fromEntries([...names, ...Object.keys(types)].map((name) => [name, name]))
  const { url } = await startLayer({ files, headers: { 'X-Team': 'web', 'Cache-Control': 'max-age=5' } })
  for (const name of names) expect((await rawRequest(url, `/${encodePath(name)}?v=1`)).text).toBe(name)
  expect((await rawRequest(url, '/100%.txt')).text).toBe('100%.txt')
  for (const [name, type] of Object.entries(types)) {
    const { headers } = await rawRequest(url, `/${name}`)
    expect(headers).toMatchObject({ 'content-type': type, 'x-team': 'web', 'cache-control': 'max-age=5' })
  }
  expect(await statusesOf(url, ['/C%23', '/a.css/', '/none'])).toEqual({ '/C%23': 404, '/a.css/': 404, '/none': 404 })
  expect((await rawRequest(url, '/a.css', { method: 'POST' })).status).toBe(404)
})

test('answers conditional, HEAD and range requests', async () => {
  const { url, project } = await startLayer({ files: { 'a.bin': '0123456789', empty: '' } })
  const ask = (headers) => rawRequest(url, '/a.bin', headers)
  const { etag } = (await ask()).headers
  expect(await ask({ 'if-none-match': `"x", ${etag}` })).toMatchObject({ status: 304, text: '' })
  expect(await ask({ method: 'HEAD' })).toMatchObject({ status: 200, text: '', headers: { 'content-length': '10' } })
  expect(await ask({ range: 'bytes=2-4' })).toMatchObject({
    status: 206,
    text: '234',
    headers: { 'content-range': 'bytes 2-4/10' },
  })
  expect((await ask({ range: 'bytes=0-0' })).text).toBe('0')
  expect((await ask({ range: 'bytes=-3' })).text).toBe('789')
  expect((await ask({ range: 'bytes=8-99' })).text).toBe('89')
  expect(await ask({ range: 'bytes=10-' })).toMatchObject({ status: 416, headers: { 'content-range': 'bytes */10' } })
  expect((await ask({ range: 'bytes=5-2' })).status).toBe(200)
  expect((await ask({ range: 'bytes=2-4', 'if-range': '"old"' })).status).toBe(200)
  expect(await rawRequest(url, '/empty')).toMatchObject({ status: 200, text: '' })
  project.write({ 'a.bin': 'new' })
  expect((await ask({ 'if-none-match': etag })).text).toBe('new')
})

test('a range never leaves the file', () => {
  const bound = fc.option(fc.nat(30), { nil: '' })
  const property = fc.property(bound, bound, fc.nat(20), (first, last, size) => {
    const range = parseByteRange(`bytes=${first}-${last}`, size)
    return typeof range !== 'object' || (range.start >= 0 && range.start <= range.end && range.end < size)
  })
  fc.assert(property, seeded())
})

test('a client that leaves in the middle of a response does no harm', async () => {
  const { url, logs } = await startLayer({ files: { 'big.bin': Buffer.alloc(20e6), 'a.txt': 'alive' } })
  const [response] = await once(get(`${url}big.bin`), 'response')
  await once(response, 'readable')
  response.socket.resetAndDestroy()
  response.on('error', () => {})
  expect((await rawRequest(url, '/a.txt')).text).toBe('alive')
  expect(logs).toEqual([])
})

test('serves below the base, and leads there', async () => {
  const { url } = await startLayer({ files: { 'index.html': 'home', 'a.txt': 'a' }, base: '/caf%C3%A9/' })
  expect((await rawRequest(url, '/caf%C3%A9/')).text).toBe('home')
  expect((await rawRequest(url, '/caf%c3%a9/a.txt')).text).toBe('a')
  for (const path of ['/', '/index.html', '/caf%C3%A9']) {
    expect(await rawRequest(url, `${path}?q=1`)).toMatchObject({
      status: 302,
      headers: { location: '/caf%C3%A9/?q=1' },
    })
  }
  expect(await rawRequest(url, '/caf%C3%A9s/a.txt')).toMatchObject({
    status: 404,
    text: "Not found. This server's URLs start with /caf%C3%A9/",
  })
})

test.each([
  ['spa', ['home', 'about', 'docs', 'home', 'home', 404]],
  ['mpa', ['home', 'about', 'docs', 404, 404, 404]],
  ['custom', [404, 404, 404, 404, 404, 404]],
])('finds the pages of the app type %s', async (appType, expected) => {
  const files = { 'index.html': 'home', 'about.html': 'about', 'docs/index.html': 'docs' }
  const { url } = await startLayer({ files, appType })
  const paths = ['/', '/about?x', '/docs/', '/users/a.b', '/gone.html', '/favicon.ico']
  const answers = await Promise.all(paths.map((path) => rawRequest(url, path, { accept: 'text/html' })))
  expect(answers.map(({ status, text }) => (status === 200 ? text : status))).toEqual(expected)
  expect((await rawRequest(url, '/gone.js', { accept: '*/*', 'sec-fetch-dest': 'script' })).status).toBe(404)
  expect((await rawRequest(url, '/data', { accept: 'application/json' })).status).toBe(404)
})

test('send adds a source map and answers with 304', async () => {
  const map = { version: 3, sources: ['é.ts'], mappings: 'AAAA' }
  const { url } = await startLayer({
    use: (request, response) => send(request, response, 'é', request.url.slice(1), { map }),
  })
  const link = `# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`
  const script = await rawRequest(url, '/js')
  expect(script).toMatchObject({ text: `é\n//${link}`, headers: { 'content-type': 'text/javascript; charset=utf-8' } })
  expect((await rawRequest(url, '/css')).text).toBe(`é\n/*${link} */`)
  expect((await rawRequest(url, '/js', { 'if-none-match': script.headers.etag })).status).toBe(304)
})

test('an error is logged, and its text is escaped in the answer', async () => {
  const use = (request, _response, next) =>
    next(Object.assign(new Error(`No ${decodeURI(request.url)}`), { plugin: 'p', frame: '1: <i>' }))
  const { url, logs } = await startLayer({ use })
  const { status, text } = await rawRequest(url, '/%3Cb%3E')
  expect(status).toBe(500)
  expect(text).toContain('<pre>No /&lt;b&gt;\n\n1: &lt;i&gt;</pre>')
  expect(logs).toEqual(['[p] No /<b>\n1: <i>'])
  expect((await rawRequest(url, '/%E0%A4%A')).status).toBe(400)
})
