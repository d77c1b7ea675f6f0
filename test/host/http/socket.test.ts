import { expect, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { MAX_MESSAGE_BYTES } from '../../../host/http/socket/messages.ts'
import { socketSettings } from '../../../host/http/socket/settings.ts'
import { openSocket, rawRequest, startServer } from '../../support/http.ts'
import { startLayer, TOKEN } from './layer.ts'

const CONNECTED = { type: 'connected' }
const custom = (event, data) => ({ type: 'custom', event, data })

test('sends to all pages, and answers one', async () => {
  const { url, ws } = await startLayer()
  const events = []
  const double = (data, client) => client.send('answer', data * 2)
  ws.on('ask', double)
  for (const event of ['connection', 'vite:client:connect', 'vite:client:disconnect'])
    ws.on(event, () => events.push(event))
  const one = await openSocket(url)
  expect(events).toEqual(['connection', 'vite:client:connect'])
  const two = await openSocket(url)
  for (const message of [{ type: 'ping' }, custom('connection'), custom('ask', 2)])
    one.socket.send(JSON.stringify(message))
  await expect.poll(() => one.messages).toEqual([CONNECTED, custom('answer', 4)])
  ws.send('news', 1)
  await expect.poll(() => two.messages).toEqual([CONNECTED, custom('news', 1)])

  ws.off('ask', double)
  two.socket.send(JSON.stringify(custom('ask', 3)))
  two.socket.close()
  await expect.poll(() => ws.clients.size).toBe(1)
  expect(two.messages).toHaveLength(2)
  expect(events.slice(4)).toEqual(['vite:client:disconnect'])
})

test('a browser needs the token, except to ping', async () => {
  const { url, ws } = await startLayer()
  const browser = { origin: url.slice(0, -1) }
  for (const query of ['', '?token=', '?token=the-tokeN', '?token=%']) {
    expect(await openSocket(url + query, 'vite-hmr', browser)).toEqual({ refused: 401 })
  }
  const ping = await openSocket(url, 'vite-ping', browser)
  expect([await ping.closed, ping.messages, ws.clients.size]).toEqual([1000, [], 0])
  const { messages } = await openSocket(`${url}?token=${TOKEN}`, 'vite-hmr', browser)
  await expect.poll(() => messages).toEqual([CONNECTED])
})

test('a malformed or huge message closes only its socket, and a failing listener nothing', async () => {
  const { url, ws, logs } = await startLayer()
  const bystander = await openSocket(url)
  const closeCode = async (message) => {
    const { socket, closed } = await openSocket(url)
    socket.send(message, { binary: false })
    return closed
  }
  for (const message of ['{', 'null', '[]', '{"type":"custom","event":{}}', Buffer.of(0xff)]) {
    expect(await closeCode(message)).toBe(1007)
  }
  expect(await closeCode(Buffer.alloc(MAX_MESSAGE_BYTES + 1, ' '))).toBe(1009)
  ws.on('read', async (data) => data.missing.name)
  bystander.socket.send(JSON.stringify(custom('read', {})))
  await expect.poll(() => logs.at(-1)).toContain("reading 'name'")
  ws.send('still')
  await expect.poll(() => bystander.messages).toEqual([CONNECTED, custom('still')])
})

test('an error waits for the next page, unless an update has come since', async () => {
  const { url, ws } = await startLayer()
  const error = { type: 'error', err: { message: 'broken', stack: '' } }
  ws.send(error)
  const first = await openSocket(url)
  await expect.poll(() => first.messages).toEqual([CONNECTED, error])
  ws.send(error)
  ws.send({ type: 'update', updates: [] })
  const second = await openSocket(url)
  ws.send('end')
  await expect.poll(() => second.messages).toEqual([CONNECTED, custom('end')])
})

test('in middleware mode it has a port of its own, with the same guards', async () => {
  const { config, close } = await startLayer({ middlewareMode: true, base: '/app/', hmr: { port: 0, path: 'hot' } })
  const { port, path } = socketSettings(config, null)
  const url = `http://127.0.0.1:${port}${path}`
  expect(path).toBe('/app/hot')
  const { messages } = await openSocket(url)
  await expect.poll(() => messages).toEqual([CONNECTED])
  expect(await openSocket(url, 'vite-hmr', { host: 'other.test' })).toEqual({ refused: 403 })
  expect(await openSocket(`${url}/other`)).toEqual({ refused: 404 })
  expect((await rawRequest(url, '/')).status).toBe(426)
  await close()
  expect((await startLayer({ port, strictPort: true })).url).toContain(`:${port}/`)
})

test('a given server carries it, and is left as it was', async () => {
  const { server, url, port } = await startServer()
  const { config, close } = await startLayer({ middlewareMode: true, ws: { server, clientPort: 443, protocol: 'wss' } })
  expect(socketSettings(config, null)).toMatchObject({ port: 443, protocol: 'wss', path: '/', token: TOKEN })
  const { messages } = await openSocket(url)
  await expect.poll(() => messages).toEqual([CONNECTED])
  await close()
  expect([server.listening, server.listenerCount('upgrade')]).toEqual([true, 0])

  const { logs } = await startLayer({ middlewareMode: true, ws: { port } })
  expect(logs[0]).toContain(
    `The socket for hot updates could not be opened (server.ws). Port ${port} is already in use.`,
  )
})

test('an upgrade that no one takes is refused, and a plugin can take it', async () => {
  const { url, service } = await startLayer()
  expect(await openSocket(`${url}chat`, 'chat')).toEqual({ refused: 404 })
  const chat = new WebSocketServer({ noServer: true })
  service.httpServer.on('upgrade', (...upgrade) =>
    setImmediate(() => chat.handleUpgrade(...upgrade, (socket) => socket.send('1'))),
  )
  const { messages } = await openSocket(`${url}chat`, 'chat')
  await expect.poll(() => messages).toEqual([1])
  expect(await openSocket(`${url}chat`, 'chat', { host: 'other.test' })).toEqual({ refused: 403 })
})
