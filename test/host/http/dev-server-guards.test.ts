import { readFileSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import { expect, test } from 'vitest'
import { createApp, openApp, startDev } from '../../support/app.ts'
import { openPage } from '../../support/browser.ts'
import { openSocket, rawRequest, startServer } from '../../support/http.ts'
import { ON_WINDOWS, ON_WINE, symlink } from '../../support/project.ts'

const SECRET = 'hunter2hunter2'
const SECRET_FILES = {
  '.env': `KEY=${SECRET}`,
  'tls.PEM': SECRET,
  '.git/config': SECRET,
  '.git/hook.js': `export default '${SECRET}'`,
  '.git/page.html': `<p>${SECRET}</p><script type="module">console.log('${SECRET}')</script>`,
  'public/.env.local': SECRET,
  '../outside/a.txt': SECRET,
  '../outside/a.js': `export default '${SECRET}'`,
  '../outside/a.json': `{ "key": "${SECRET}" }`,
  '../outside/a.css': `.${SECRET} { color: red }`,
  '../outside/a.svg': `<svg id="${SECRET}"/>`,
  '../outside/a.html': `<p>${SECRET}</p><script type="module">console.log('${SECRET}')</script>`,
  '../outside/b.js.map': `{ "version": 3, "sources": ["${SECRET}"], "mappings": "" }`,
}
const QUERIES = [
  '',
  '?raw',
  '?import&raw??',
  '?import',
  '?import&inline',
  '?direct',
  '?import&bytes',
  '?import&inline=1.wasm?init',
  '?import&worker&inline',
  '?html-proxy&index=0.js',
  '.map',
  '?import&source-map',
]
const CLASSIC_SCRIPT = { 'sec-fetch-dest': 'script', 'sec-fetch-mode': 'no-cors', 'sec-fetch-site': 'cross-site' }

/** The secret as text, and as it reads in base64 at each of the three offsets. */
const TRACES = [SECRET, ...['', '_', '__'].map((pad) => btoa(pad + SECRET).slice(4, -4))]
const leaks = (text) => TRACES.some((trace) => text.includes(trace))

function createAppWithSecrets(files) {
  const project = createApp({ 'main.js': 'globalThis.result = 1', ...SECRET_FILES, ...files })
  if (ON_WINE) return project
  symlink(project.path('../outside'), project.path('linked'), 'junction')
  symlink(project.path('../outside'), project.path('public/open'), 'junction')
  symlink(project.path('.env'), project.path('notes.txt'))
  return project
}

const batchesOf = (path) => [
  `/@batch?entry=${encodeURIComponent(path)}`,
  `/@batch?import=${encodeURIComponent(`${path}?import&raw`)}`,
  `/@batch?update=${encodeURIComponent(`${path}?import&t=1`)}&map`,
  `/@batch?dependency=${encodeURIComponent(path)}`,
  `/@batch?import=/main.js&have=${encodeURIComponent(`${path}?import&raw`)}`,
]

/** Requests for each secret file: its usual paths with every query and in every batch, and its odd ones with a few. */
function secretTargets(project) {
  const outside = Object.keys(SECRET_FILES).filter((name) => name.startsWith('../'))
  const throughLinks = outside.map((name) => name.replace('../outside', 'linked'))
  return [...Object.keys(SECRET_FILES), ...throughLinks, 'open/a.txt', 'notes.txt', '.env.local'].map((name) => {
    const file = project.id(name)
    const odd = [
      file.replace(/^\/?/, '/'),
      `/${name.replaceAll('.', '%2e')}`,
      `/main.js%3F/../${name}`,
      `${project.fsUrl('.')}/${name}`,
    ]
    if (ON_WINDOWS)
      odd.push(`/@fs/${project.path(name)}`, `/@fs/${file.toLowerCase()}`, `/${name.replaceAll('/', '%5C')}`)
    const ids = [`./${name}`, file, `file://${file}`, `__x00__${file}`].map((id) => `/@id/${id}`)
    return [
      ...[`/${name}`, project.fsUrl(name)].flatMap((path) => [
        ...QUERIES.map((query) => path + query),
        ...batchesOf(path),
      ]),
      ...[...odd, ...ids].flatMap((path) => [path, `${path}?import&raw`]),
      ...batchesOf(ids[1]),
    ]
  })
}

test('no spelling or query of a URL or a batch reads a denied or outside file', async () => {
  const project = createAppWithSecrets()
  const { url } = await startDev(project)
  const leaking = []
  for (const targets of secretTargets(project)) {
    const answers = await Promise.all(targets.map((target) => rawRequest(url, target)))
    leaking.push(...targets.filter((_target, index) => leaks(answers[index].text)))
  }
  expect(leaking).toEqual([])
  for (const path of ['/main.js', batchesOf('/main.js')[0]])
    expect((await rawRequest(url, path)).text).toContain('globalThis.result')
})

test('an import opens that one file outside, and never a denied one', async () => {
  const project = createAppWithSecrets({
    'main.js': `import value from '../outside/shared.js'; globalThis.result = value; globalThis.load = () => import('./greedy.js')`,
    'greedy.js': `import text from './.env?raw'; console.log(text)`,
    'mapped.js': `export default 1\n//# sourceMappingURL=../outside/b.js.map`,
    'sourced.js': `export default 1\n//# sourceMappingURL=sourced.map`,
    'sourced.map': '{ "version": 3, "sources": [".env", "../outside/a.txt"], "names": [], "mappings": "AAAA,CCAA" }',
    '../outside/shared.js': 'export default "shared"',
  })
  const { url, page, result } = await openApp('dev', { project })
  expect(await result()).toBe('shared')
  expect(await page.evaluate('load().then(() => "loaded", () => "refused")')).toBe('refused')
  for (const path of [
    '/.env?import&raw',
    project.fsUrl('../outside/a.js'),
    '/mapped.js',
    '/sourced.js',
    '/sourced.js.map',
  ]) {
    expect([path, leaks((await rawRequest(url, path)).text)]).toEqual([path, false])
  }
})

// `npm run test:windows` maps this share to the same disk. A missing file gives 404 only to a server that has looked.
test.runIf(ON_WINE)('a network path is refused unseen, however it is wrapped', async () => {
  const project = createApp({ 'main.js': '' })
  const { url } = await startDev(project, {
    plugins: [{ name: 'any', resolveId: (id) => (id.startsWith('x:') ? `\0wrapped:${id.slice(2)}` : null) }],
  })
  const file = '//wine.invalid/disk/missing.js'
  for (const id of [file, file.replaceAll('/', '%5C'), `file:${file}`, `x:${file}`])
    expect([id, (await rawRequest(url, `/@id/${id}`)).status]).toEqual([id, 403])
})

test('a foreign page gets none of the scripts that the app loads', async () => {
  const project = createApp({ 'main.js': `import('./lazy.js')`, 'lazy.js': 'globalThis.result = 1' })
  const { url } = await startDev(project)
  const page = await openPage()
  const scripts = []
  page.on(
    'response',
    (response) => /javascript/.test(response.headers()['content-type']) && scripts.push(response.url()),
  )
  await page.goto(url)
  await page.waitForFunction('globalThis.result')
  expect(scripts.length).toBeGreaterThan(2)

  for (const script of scripts) {
    const path = script.slice(url.length - 1)
    expect((await rawRequest(url, path, CLASSIC_SCRIPT)).status).toBe(403)
    expect((await rawRequest(url, path, { host: 'other.test' })).status).toBe(403)
    const { headers } = await rawRequest(url, path, { origin: 'https://other.test' })
    expect([path, headers['cross-origin-resource-policy'], headers['access-control-allow-origin']]).toEqual([
      path,
      'same-origin',
      undefined,
    ])
  }
  const tags = scripts.map((script) => `<script src="${script}" onerror="refused++"></script>`)
  const foreign = await startServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end(`<script>refused = 0</script>${tags.join('')}`),
  )
  await page.goto(foreign.url)
  expect(await page.evaluate('refused')).toBe(scripts.length)
  expect(await openSocket(url, 'vite-hmr', { origin: foreign.url })).toEqual({ refused: 401 })
})

test('bad requests and socket messages are refused, echo nothing, and leave the server alive', async () => {
  const project = createAppWithSecrets()
  const { url } = await startDev(project)
  for (const path of ['/%', '/%E0%A4%A.js', '/@id/%', '/@fs/%ff?import', '/a%00.js', '/%c0%ae.html']) {
    const { status } = await rawRequest(url, path)
    expect([path, status >= 400 && status < 500]).toEqual([path, true])
  }
  for (const path of ['/<b>', '/%3Cb%3E.js', '/@fs/<b>', '/@id/<b>', '/<b>.html', '/?<b>', '/<b>.js.map']) {
    expect((await rawRequest(url, path)).text).not.toContain('<b>')
  }

  const { socket, messages, closed } = await openSocket(url)
  const call = { name: 'fetchModule', id: 'send:1', data: [`file://${project.path('.env')}?raw`] }
  for (const [event, data] of [
    ['vite:invoke', call],
    ['vite:invoke', null],
    ['vite:invalidate', null],
    ['vite:invalidate', { path: 1 }],
  ]) {
    socket.send(JSON.stringify({ type: 'custom', event, data }))
  }
  expect((await rawRequest(url, '/main.js')).status).toBe(200)
  socket.send('{')
  expect(await closed).toBe(1007)
  expect(leaks(JSON.stringify(messages))).toBe(false)
})

/** Adds scripts to the page. `virtual:NAME` is a file outside the root, which it loads itself if the id ends in `?own`. */
const panelPlugin = (project, sources) => ({
  name: 'panel',
  enforce: 'pre',
  resolveId(id) {
    const [, how, name] = /^virtual:(own|raw|plain):(.*)/.exec(id) ?? []
    return how && (isAbsolute(name) ? name : project.path(`../outside/${name}`)) + (how === 'plain' ? '' : `?${how}`)
  },
  load: (id) => (id.endsWith('?own') ? readFileSync(id.slice(0, -4), 'utf8') : null),
  transformIndexHtml: () => sources.map((name) => ({ tag: 'script', attrs: { type: 'module', src: `/@id/${name}` } })),
})

test.each(['dev', 'dev-unbatched'])('%s: a script that a plugin adds and loads may lie anywhere', async (mode) => {
  const project = createApp({ 'main.js': '', '../outside/panel.js': `globalThis.result = 'panel'` })
  const options = {
    plugins: [panelPlugin(project, ['virtual:own:panel.js'])],
    server: { fs: { allow: [project.root] } },
  }
  expect(await (await openApp(mode, { project, options })).result()).toBe('panel')
})

test('a script that a plugin adds opens no file to requests', async () => {
  const project = createAppWithSecrets({
    '../outside/panel.js': '',
    '../outside/.env': SECRET,
    '../outside/b.js': SECRET,
  })
  const [file, fileUrl] = [project.id('../outside/a.js'), project.fsUrl('../outside/a.js')]
  const refused = ['plain:a.js', 'raw:a.txt', 'own:.env', `own:${file}`, 'own:../outside/a.js'].map(
    (name) => `virtual:${name}`,
  )
  const plugins = [panelPlugin(project, ['virtual:own:panel.js', ...refused])]
  const { server, url } = await startDev(project, { plugins, server: { fs: { allow: [project.root] } } })
  const get = (path) => rawRequest(url, path)
  expect((await get('/@id/virtual:own:panel.js')).status).toBe(403)
  await server.transformIndexHtml('/', '<p>A visitor wrote "/@id/virtual:own:b.js"</p>')
  expect((await get('/@id/virtual:own:panel.js')).status).toBe(200)

  const byName = [...refused, 'virtual:own:b.js', 'virtual:own:a.json'].map((name) => `/@id/${name}`)
  const panel = project.fsUrl('../outside/panel.js')
  for (const path of [...byName, fileUrl, `${fileUrl}?own`, panel, `${panel}?import&raw`]) {
    expect((await get(path)).status, path).toBe(403)
    for (const batch of batchesOf(path)) expect(leaks((await get(batch)).text), batch).toBe(false)
  }
})
