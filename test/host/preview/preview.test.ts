import { gunzipSync } from 'node:zlib'
import { preview } from 'rollup-preset-web'
import { expect, onTestFinished, test } from 'vitest'
import { rawRequest, recordingLogger, startServer, statusesOf } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'

const LONG = 'console.log(1)\n'.repeat(500)
const BUILT = { 'dist/index.html': 'home', 'dist/about.html': 'about', 'dist/a.js': LONG }

async function startPreview(files, config = {}) {
  const { root } = createProject(files)
  const options = { host: '127.0.0.1', port: 0, ...config.preview }
  const server = await preview({ root, configFile: false, logLevel: 'silent', ...config, preview: options })
  onTestFinished(() => server.close())
  return { server, url: server.resolvedUrls.local[0] }
}

test('serves the build under its base, with what it inherits from the server options', async () => {
  const target = await startServer((_request, response) => response.end('api'))
  const customLogger = recordingLogger()
  const { server, url } = await startPreview(
    { ...BUILT, 'dist/.env': 'SECRET', 'source.txt': 'source' },
    { base: '/app/', customLogger, server: { proxy: { '/api': target.url }, headers: { 'x-a': '1' } } },
  )
  expect(await rawRequest(url, '/app/deep/route')).toMatchObject({ text: 'home', headers: { 'x-a': '1' } })
  expect((await rawRequest(url, '/app/about')).text).toBe('about')
  expect((await rawRequest(url, '/app/../source.txt')).text).toBe('home')
  expect((await rawRequest(url, '/api')).text).toBe('api')
  expect(await statusesOf(url, ['/', '/app/.env', '/app/%'])).toEqual({ '/': 302, '/app/.env': 403, '/app/%': 400 })
  expect((await rawRequest(url, '/app/', { host: 'other.test' })).status).toBe(403)
  server.printUrls()
  expect(customLogger.lines.join()).toContain(url)
  await server.close()
  expect([server.resolvedUrls, server.httpServer.listening]).toEqual([null, false])
})

test('compresses text, but no range of it', async () => {
  const { url } = await startPreview(BUILT)
  const whole = await rawRequest(url, '/a.js', { 'accept-encoding': 'gzip' })
  expect(whole.headers).toMatchObject({ 'content-encoding': 'gzip', vary: 'Origin, Accept-Encoding' })
  expect(String(gunzipSync(whole.bytes))).toBe(LONG)
  expect((await rawRequest(url, '/a.js', { 'accept-encoding': 'gzip', range: 'bytes=15-' })).text).toBe(LONG.slice(15))
  expect((await rawRequest(url, '/a.js')).text).toBe(LONG)
})

test('configurePreviewServer adds middlewares ahead of the files, and between them and the pages', async () => {
  const seen = []
  const plugin = {
    name: 'test',
    config: (_config, env) => void seen.push(env),
    configurePreviewServer({ middlewares }) {
      middlewares.use('/about.html', (_request, response) => response.end('first'))
      return () => middlewares.use((request, response) => response.end(`last ${request.originalUrl} ${request.url}`))
    },
  }
  const { url } = await startPreview(BUILT, { plugins: [plugin] })
  expect(seen).toMatchObject([{ command: 'serve', mode: 'production', isPreview: true }])
  expect((await rawRequest(url, '/about.html')).text).toBe('first')
  expect((await rawRequest(url, '/a.js')).text).toBe(LONG)
  expect((await rawRequest(url, '/route')).text).toBe('last /route /index.html')
})

test('serves an outDir outside the project, and says so when there is no build', async () => {
  const { url } = await startPreview({ '../out/index.html': 'out' }, { appType: 'mpa', build: { outDir: '../out' } })
  expect(await statusesOf(url, ['/', '/route'])).toEqual({ '/': 200, '/route': 404 })
  await expect(startPreview({})).rejects.toThrow(
    'dist: There is nothing to preview: this folder does not exist.\nBuild first, or set build.outDir to where the build is.',
  )
})
