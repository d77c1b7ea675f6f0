import { chmodSync, symlinkSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { openPage } from '../../support/browser.ts'
import { openSocket, rawRequest, startServer, statusesOf } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'
import { startLayer, TOKEN } from './layer.ts'

test('checks the host of requests and upgrades', async () => {
  const allowedHosts = ['One.test', '.wide.test']
  const { url } = await startLayer({ files: { a: '' }, allowedHosts, origin: 'http://assets.test:1' })
  const good = [
    'localhost:1',
    'a.localhost',
    'LOCALHOST.',
    '10.0.0.1',
    '[::1]:1',
    'one.test',
    'wide.test',
    'a.wide.test',
    'assets.test',
  ]
  const bad = [
    'a.one.test',
    'notwide.test',
    'localhost.other.test',
    '127.0.0.1.other.test',
    'localhost@other.test',
    '[x]',
    '<b>',
  ]
  for (const host of good) expect([host, (await rawRequest(url, '/a', { host })).status]).toEqual([host, 200])
  for (const host of bad) expect([host, (await rawRequest(url, '/a', { host })).status]).toEqual([host, 403])
  expect((await rawRequest(url, '/a', { host: 'other.test' })).text).toBe(
    'The host "other.test" is not allowed.\nAdd it to allowedHosts in the server\'s options if it is yours.',
  )
  expect(await openSocket(url, 'vite-hmr', { host: 'other.test' })).toEqual({ refused: 403 })
  expect(await openSocket(`${url}any`, 'other', { host: 'other.test' })).toEqual({ refused: 403 })
  const open = await startLayer({ files: { a: '' }, allowedHosts: true })
  expect((await rawRequest(open.url, '/a', { host: 'other.test' })).status).toBe(200)
})

test.each([
  [undefined, ['http://localhost:3000', undefined, undefined, undefined]],
  [false, [undefined, undefined, undefined, undefined]],
  [true, ['*', '*', '*', '*']],
  [{ origin: ['https://other.test'] }, [undefined, 'https://other.test', undefined, undefined]],
])('with cors %j, the right origins may read', async (cors, expected) => {
  const { url } = await startLayer({ files: { a: '' }, cors })
  const origins = ['http://localhost:3000', 'https://other.test', 'http://localhost.other.test', 'null']
  const answers = await Promise.all(origins.map((origin) => rawRequest(url, '/a', { origin })))
  expect(answers.map(({ headers }) => headers['access-control-allow-origin'])).toEqual(expected)
})

test('refuses secrets and files outside, and tells nothing about them', async () => {
  const files = { '.env': 'SECRET', '../outside.txt': 'SECRET', 'a.txt': 'a' }
  const { url, project } = await startLayer({ files })
  symlinkSync(project.path('../outside.txt'), project.path('link.txt'))
  const fs = `/@fs${project.root}`
  const denied = [
    '/.env',
    '/%2eenv?raw',
    '//.env',
    '/x/../.env',
    '/link.txt',
    `${fs}/.env`,
    `${fs}/../outside.txt`,
    `${fs}/%2e%2e/missing`,
  ]
  expect(await statusesOf(url, denied)).toEqual(Object.fromEntries(denied.map((path) => [path, 403])))
  for (const path of ['/../outside.txt', '/%2e%2e%2foutside.txt', '/..\\outside.txt', '/%252e%252e/outside.txt']) {
    expect(await rawRequest(url, path)).toMatchObject({ status: 404, text: 'Not found.' })
  }
  expect((await rawRequest(url, `${fs}/a.txt`)).text).toBe('a')
})

test('refuses malformed URLs and lives', async () => {
  const { url, logs } = await startLayer({ files: { 'index.html': 'home' }, appType: 'spa' })
  for (const path of ['/%', '/%E0%A4%A', '/%ff', '/a%00.txt', '/a#/../.env', '*', 'http://[', `${url}index.html`]) {
    expect([path, await rawRequest(url, path)]).toMatchObject([path, { status: 400, text: 'The URL is malformed.' }])
  }
  expect((await rawRequest(url, `/@fs/${'a/'.repeat(5000)}`)).status).toBe(403)
  expect((await rawRequest(url, '/?100%')).text).toBe('home')
  expect(logs).toEqual([])
})

test('a foreign page can show an image, but not include a script', async () => {
  const files = { 'a.js': 'globalThis.ran = true', 'a.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>' }
  const { url } = await startLayer({ files: { ...files, 'index.html': '<script src="a.js"></script>' } })
  const foreign = await startServer((_request, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(`<script src="${url}a.js"></script><img src="${url}a.svg" onload="shown = true">`),
  )
  const page = await openPage(foreign.url)
  expect(await page.evaluate('[globalThis.ran, globalThis.shown]')).toEqual([undefined, true])
  await page.goto(url)
  expect(await page.evaluate('globalThis.ran')).toBe(true)
  const classic = { 'sec-fetch-dest': 'script', 'sec-fetch-mode': 'no-cors', 'sec-fetch-site': 'cross-site' }
  expect((await rawRequest(url, '/a.js', classic)).status).toBe(403)
  expect((await rawRequest(url, '/a.js')).headers['cross-origin-resource-policy']).toBe('same-origin')
})

// Its editor is a script with a `#!` line, which Windows cannot start.
test.skipIf(process.platform === 'win32')(
  'open-in-editor takes project files from its own pages, and uses no shell',
  async () => {
    const name = 'a $(touch x); `b` & c.js'
    const editor = `#!${process.execPath}\nrequire('fs').appendFileSync(__dirname + '/opened.txt', process.argv.slice(2) + '\\n')`
    const project = createProject({ [name]: '', '.env': '', '../outside.js': '', 'editor.cjs': editor })
    chmodSync(project.path('editor.cjs'), 0o755)
    vi.stubEnv('LAUNCH_EDITOR', project.path('editor.cjs'))
    onTestFinished(() => vi.unstubAllEnvs())
    const { url } = await startLayer({ project, fs: { strict: false } })
    const open = (file, headers, more = '') =>
      rawRequest(url, `/__open-in-editor?file=${encodeURIComponent(file)}${more}`, headers)

    const foreign = [
      { 'sec-fetch-site': 'same-site' },
      { origin: 'null' },
      { referer: 'http://other.test/' },
      { 'user-agent': 'Mozilla/5.0' },
    ]
    for (const headers of foreign) expect((await open(name, headers, '&token=wrong')).status).toBe(403)
    for (const file of ['../outside.js', project.path('.env')]) expect((await open(file)).status).toBe(403)
    expect([(await open('')).status, (await open('--wait')).status]).toEqual([400, 404])
    expect((await open(`${name}:3:4`, foreign[0], `&token=${TOKEN}`)).status).toBe(200)
    await expect.poll(() => project.read('opened.txt')).toBe(`${project.path(name)},3,4\n`)

    vi.stubEnv('LAUNCH_EDITOR', project.path('none'))
    expect((await open(name, { 'sec-fetch-site': 'same-origin' })).text).toBe(
      `The editor "${project.path('none')}" could not be started.\nSet LAUNCH_EDITOR to the path of your editor's program.`,
    )
  },
)
