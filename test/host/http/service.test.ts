import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import { get as getHttps } from 'node:https'
import { connect } from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { resolveServerUrls } from '../../../host/http/server-urls.ts'
import { openSocket, rawRequest, startServer } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'
import { CERT, KEY } from './certificate.ts'
import { startLayer } from './layer.ts'

test('listens on loopback by default, and prints its URL', async () => {
  const { service, logs } = await startLayer({ host: undefined, base: '/app/' })
  const { address, port } = service.httpServer.address()
  expect(['127.0.0.1', '::1']).toContain(address)
  service.printUrls()
  expect(logs).toEqual([`  ➜  Local:   http://localhost:${port}/app/`, '  ➜  Network: off; set host to turn it on'])
})

test('names the URLs of each kind of host', () => {
  expect(resolveServerUrls({ host: '::1' }, 1, '/')).toEqual({ local: ['http://[::1]:1/'], network: [] })
  expect(resolveServerUrls({ host: 'a.test', https: {} }, 1, '/')).toEqual({
    local: [],
    network: ['https://a.test:1/'],
  })
  for (const host of [true, '0.0.0.0', '::']) {
    expect(resolveServerUrls({ host }, 1, '/').local).toEqual(['http://localhost:1/'])
  }
})

test('takes the next port unless the port is strict', async () => {
  const { port } = await startServer()
  const { service, logs } = await startLayer({ port })
  expect(service.httpServer.address().port).toBeGreaterThan(port)
  expect(logs[0]).toBe(`Port ${port} is in use, trying the next one.`)
  await expect(startLayer({ port, strictPort: true })).rejects.toThrow(
    `Port ${port} is already in use.\nStop the program that uses it, or choose another port.`,
  )
  await expect(startLayer({ port: 70000 })).rejects.toThrow(
    '70000 is not a port.\nGive a whole number up to 65535, or 0 for any free port.',
  )
})

test('closing ends every connection and frees the port', async () => {
  const { service, url, close } = await startLayer()
  const { port } = service.httpServer.address()
  const { closed } = await openSocket(url)
  const unfinished = connect(port, '127.0.0.1').on('error', () => {})
  const dropped = new Promise((resolve) => unfinished.on('close', resolve))
  await once(unfinished.resume(), 'connect')
  unfinished.write('GET / HTTP/1.1\r\n')
  await close()
  await Promise.all([closed, dropped])
  expect(service.resolvedUrls).toBeNull()
  expect((await startLayer({ port, strictPort: true })).url).toBe(url)
})

test('speaks HTTP/2 and HTTP/1.1 over TLS, also to a proxy, and trusts the names in its certificate', async () => {
  const target = await startServer((_request, response) => response.end('proxied'))
  const project = createProject({ 'a.txt': 'hello', 'cert.pem': CERT })
  const https = { cert: project.path('cert.pem'), key: KEY }
  const { url } = await startLayer({ project, https, proxy: { '/api': target.url } })
  const session = connectHttp2(url, { ca: CERT }).on('error', () => {})
  onTestFinished(() => session.destroy())
  const ask = async (headers) => {
    const stream = session.request({ ':path': '/a.txt', ...headers })
    const [answer] = await once(stream, 'response')
    return [answer[':status'], Buffer.concat(await stream.toArray()).toString()]
  }
  expect(await ask({})).toEqual([200, 'hello'])
  expect(await ask({ range: 'bytes=1-2' })).toEqual([206, 'el'])
  expect(await ask({ ':path': '/api' })).toEqual([200, 'proxied'])
  expect(await ask({ ':authority': 'app.test' })).toEqual([200, 'hello'])
  expect((await ask({ ':authority': 'other.test' }))[0]).toBe(403)
  const [response] = await once(getHttps(`${url}a.txt`, { ca: CERT, agent: false }), 'response')
  expect([response.resume().httpVersion, response.statusCode]).toEqual(['1.1', 200])
})

test('in middleware mode another server carries it, guards included', async () => {
  const { service } = await startLayer({ files: { 'a.txt': 'hello' }, middlewareMode: true, ws: false, base: '/app/' })
  expect(service.httpServer).toBeNull()
  await expect(service.listen()).rejects.toThrow('In middleware mode there is no server to listen with.')
  const { url } = await startServer(service.middlewares)
  expect((await rawRequest(url, '/app/a.txt')).text).toBe('hello')
  expect((await rawRequest(url, '/a.txt')).text).toBe('hello')
  expect((await rawRequest(url, '/a.txt', { host: 'other.test' })).status).toBe(403)
})

test('opens the browser that BROWSER names', async () => {
  const project = createProject({
    'browser.cjs': `require('fs').writeFileSync(__dirname + '/opened.txt', process.argv[2])`,
  })
  vi.stubEnv('BROWSER', project.path('browser.cjs'))
  onTestFinished(() => vi.unstubAllEnvs())
  const { service, url } = await startLayer({ project, open: '/docs?a=1&b=2' })
  service.openBrowser()
  await expect.poll(() => project.read('opened.txt')).toBe(`${url}docs?a=1&b=2`)
})
