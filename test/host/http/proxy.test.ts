import { once } from 'node:events'
import { get } from 'node:http'
import { connect as connectHttp2 } from 'node:http2'
import { createServer as createNetServer } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { openSocket, rawRequest, startServer } from '../../support/http.ts'
import { CERT, KEY } from './certificate.ts'
import { startLayer } from './layer.ts'

async function startEcho() {
  const target = await startServer(async (request, response) => {
    const { url, method, headers } = request
    response.end(JSON.stringify({ url, method, body: String(await request.toArray()), ...headers }))
  })
  new WebSocketServer({ server: target.server }).on('connection', (socket, { url, headers }) =>
    socket.send(JSON.stringify({ url, origin: headers.origin })),
  )
  return target
}

test('passes requests on by prefix and pattern, with rewrite, configure and bypass', async () => {
  const { url: target, port } = await startEcho()
  const bypasses = { '/by/file': '/a.txt', '/by/none': false }
  const proxy = {
    '/plain': target,
    '^/v\\d+/': {
      target,
      rewrite: (path) => path.replace(/^\/v\d+/, ''),
      configure: (server) => server.on('proxyReq', (request) => request.setHeader('x-added', 'yes')),
    },
    '/by/self': { target, bypass: (_request, response) => void response.end('own') },
    '/by/throw': { target, bypass: () => Promise.reject(new Error('broken')) },
    '/by': { target, bypass: async ({ url }) => bypasses[url] },
  }
  const { url } = await startLayer({ files: { 'a.txt': 'file' }, proxy })
  const echo = async (...request) => JSON.parse((await rawRequest(url, ...request)).text)
  expect(await echo('/plain/%E9?a=1', { method: 'POST', body: 'hi' })).toMatchObject({
    url: '/plain/%E9?a=1',
    method: 'POST',
    body: 'hi',
    host: `127.0.0.1:${port}`,
  })
  expect(await echo('/v2/users')).toMatchObject({ url: '/users', 'x-added': 'yes', host: new URL(url).host })
  expect((await echo('/by/other')).url).toBe('/by/other')
  expect((await rawRequest(url, '/by/file')).text).toBe('file')
  expect((await rawRequest(url, '/by/self')).text).toBe('own')
  expect((await rawRequest(url, '/by/none')).status).toBe(404)
  expect((await rawRequest(url, '/by/throw')).status).toBe(500)
})

test('passes WebSockets on, but not its own and not for a foreign host', async () => {
  const { url: target, port } = await startEcho()
  const proxy = {
    '/shut': { target, ws: true, bypass: () => false },
    '/': { target: `ws://127.0.0.1:${port}`, rewriteWsOrigin: true, rewrite: (path) => `/in${path}` },
  }
  const { url } = await startLayer({ proxy })
  const { messages } = await openSocket(`${url}chat`, 'chat', { origin: 'http://localhost' })
  await expect.poll(() => messages).toEqual([{ url: '/in/chat', origin: `http://127.0.0.1:${port}` }])
  const own = await openSocket(url)
  await expect.poll(() => own.messages).toEqual([{ type: 'connected' }])
  expect(await openSocket(`${url}shut`, 'chat')).toEqual({ refused: 404 })
  expect(await openSocket(`${url}chat`, 'chat', { host: 'other.test' })).toEqual({ refused: 403 })
})

test('a dead target gets a 502', async () => {
  const { server, url: target, port } = await startServer()
  server.on('connection', (socket) => socket.once('data', () => socket.resetAndDestroy()))
  const { url, logs } = await startLayer({ proxy: { '/api': { target, ws: true } } })
  const text = `The proxy for "/api" got no answer from 127.0.0.1:${port} (ECONNRESET).`
  expect(await rawRequest(url, '/api')).toMatchObject({ status: 502, text })
  expect(logs).toEqual([text])
  expect(await openSocket(`${url}api`, 'chat')).toEqual({ refused: 502 })
})

test('when one side leaves in the middle of an answer, the other is told', async () => {
  const answers = []
  const target = await startServer((_request, response) => answers.push(response) && response.write('start'))
  const { url, logs } = await startLayer({ proxy: { '/': target.url } })
  const [leaving] = await once(get(url), 'response')
  leaving.destroy()
  await once(answers[0], 'close')
  expect(logs).toEqual([])
  const [waiting] = await once(get(url), 'response')
  answers[1].destroy()
  await expect(waiting.toArray()).rejects.toThrow('aborted')
})

test('a wrong key or target is named', async () => {
  await expect(startLayer({ proxy: { '/api': 'localhost:3000' } })).rejects.toThrow(
    'The proxy target "localhost:3000" of "/api" is not a URL.\nWrite it with its scheme, such as http://localhost:3000.',
  )
  await expect(startLayer({ proxy: { '^(': 'http://localhost:3000' } })).rejects.toThrow(
    'The proxy key "^(" is not a valid regular expression.\nCorrect it, or leave out the ^ to match a path prefix.',
  )
})

/** What a backend may send, by path, with the status that an HTTP/1 and an HTTP/2 client then get. */
const ODD_ANSWERS = {
  '/upgrade': [
    'HTTP/1.1 200 OK\r\nUpgrade: h2,h2c\r\nConnection: Upgrade\r\nProxy-Connection: close\r\nTE: gzip',
    200,
    200,
  ],
  '/low-status': ['HTTP/1.1 099 Odd', 502, 502],
  '/high-status': ['HTTP/1.1 799 Odd', 799, 502],
  '/control-character': ['HTTP/1.1 200 O\x7fK', 502, 200],
  '/location': ['HTTP/1.1 302 Found\r\nLocation: http://[', 502, 502],
  '/not-http': ['hello', 502, 502],
  '/listener-throws': ['HTTP/1.1 418 Teapot', 502, 502],
}

test.each([1, 2])('no answer of a backend ends the server (HTTP/%i)', async (version) => {
  const backend = createNetServer((socket) =>
    socket
      .on('error', () => {})
      .once('data', (head) => {
        const [answer] = ODD_ANSWERS[String(head).split(' ')[1]]
        socket.end(`${answer}\r\nContent-Length: 1\r\n\r\nx`, 'latin1')
      }),
  ).listen(0, '127.0.0.1')
  onTestFinished(() => void backend.close())
  await once(backend, 'listening')
  const configure = (proxy) => proxy.on('proxyRes', ({ statusCode }) => statusCode === 418 && JSON.parse('{'))
  const { url } = await startLayer({
    proxy: { '/': { target: `http://127.0.0.1:${backend.address().port}`, autoRewrite: true, configure } },
    ...(version === 2 && { https: { key: KEY, cert: CERT } }),
  })
  const session = version === 2 && connectHttp2(url, { rejectUnauthorized: false })
  onTestFinished(() => void (session && session.destroy()))
  for (const [path, statuses] of Object.entries(ODD_ANSWERS)) {
    const status = session
      ? (await once(session.request({ ':path': path }).resume(), 'response'))[0][':status']
      : (await rawRequest(url, path)).status
    expect(status, path).toBe(statuses[version])
  }
})
