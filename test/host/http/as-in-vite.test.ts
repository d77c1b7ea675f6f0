import { brotliCompressSync, gzipSync } from 'node:zlib'
import { preview } from 'rollup-preset-web'
import { expect, onTestFinished, test } from 'vitest'
import { buildApp, createApp, startDev } from '../../support/app.ts'

async function start(kind, files, options = {}) {
  const project = createApp({ 'main.js': '', ...files })
  if (kind === 'dev') return startDev(project, options)
  await buildApp(project)
  const address = { host: '127.0.0.1', port: 0 }
  const server = await preview({
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    preview: address,
    ...options,
  })
  onTestFinished(() => server.close())
  return { server, url: server.resolvedUrls.local[0] }
}

test.each(['dev', 'preview'])(
  '%s: a file that is stored compressed arrives unpacked, unless it is an archive',
  async (kind) => {
    const text = 'x'.repeat(5000)
    const { url } = await start(kind, {
      'public/a.wasm.br': brotliCompressSync(text),
      'public/a.js.gz': gzipSync(text),
      'public/a.tar.gz': gzipSync(text),
    })
    const answers = await Promise.all(['a.wasm.br', 'a.js.gz', 'a.tar.gz'].map((name) => fetch(url + name)))
    const seen = answers.map(async (answer) => [answer.headers.get('content-type'), (await answer.text()) === text])
    expect(await Promise.all(seen)).toEqual([
      ['application/wasm', true],
      ['text/javascript', true],
      ['application/gzip', false],
    ])
  },
)

test.each(['dev', 'preview'])('%s: a data file answers any method, and a secret none', async (kind) => {
  const { url } = await start(kind, { 'public/login.json': '{"ok":true}', '.env': 'SECRET=1' })
  for (const method of ['POST', 'PUT', 'DELETE']) {
    expect(await (await fetch(`${url}login.json`, { method, body: 'a' })).json()).toEqual({ ok: true })
    expect((await fetch(`${url}.env`, { method })).ok).toBe(false)
  }
})

test('closeServer hears of each restart, and once of the end', async () => {
  const reasons = []
  const { server } = await start(
    'dev',
    {},
    { plugins: [{ name: 'p', closeServer: ({ reason }) => reasons.push(reason) }] },
  )
  await server.restart()
  await server.close()
  await server.close()
  expect(reasons).toEqual(['restart', 'close'])
})

test('closePreviewServer runs once, when the server is down', async () => {
  const states = []
  const plugins = [{ name: 'p', closePreviewServer: () => states.push(server.httpServer.listening) }]
  const { server } = await start('preview', {}, { plugins })
  await server.close()
  await server.close()
  expect(states).toEqual([false])
})

test('in dev, a source of a map that is a URL stays one', async () => {
  const map = { version: 3, sources: ['webpack://lib/a.ts'], sourcesContent: ['x'], names: [], mappings: 'AAAA' }
  const load = (id) => (id.endsWith('/main.js') ? { code: 'export default 1', map } : null)
  const { url } = await start('dev', {}, { plugins: [{ name: 'p', load }] })
  const link = /sourceMappingURL=(\S+)/.exec(await (await fetch(`${url}main.js`)).text())[1]
  expect((await (await fetch(new URL(link, url))).json()).sources).toEqual(map.sources)
})
