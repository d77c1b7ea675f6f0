import { once } from 'node:events'
import { get } from 'node:http'
import { expect, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { openSocket, rawRequest, startServer } from '../../support/http.ts'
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
