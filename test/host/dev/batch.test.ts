import { request } from 'node:http'
import { FlattenMap, originalPositionFor } from '@jridgewell/trace-mapping'
import { parseAst } from 'rollup/parseAst'
import { describe, expect, test } from 'vitest'
import { createApp, openApp, startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'

const STORE = `(globalThis.order ??= []).push('store'); export let count = 0; export function add() { count++ }`

const packageFiles = (name, code) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, type: 'module', main: 'index.js' }),
  [`node_modules/${name}/index.js`]: code,
})

/** Opens an app, and keeps the text of each batch that the page gets. */
async function openWatched(files, options) {
  const project = createApp(files)
  const { url } = await startDev(project, options)
  const page = await openPage()
  const responses = []
  page.on('response', (response) => responses.push(response))
  await page.goto(url)
  const batches = () =>
    Promise.all(responses.filter((response) => /@batch\/.*\?/.test(response.url())).map((response) => response.text()))
  return { project, page, url, responses, batches }
}

const get = (url, headers) =>
  new Promise((resolve, reject) =>
    request(url, { headers }, async (response) =>
      resolve({ status: response.statusCode, text: (await response.toArray()).join('') }),
    )
      .on('error', reject)
      .end(),
  )

describe.each(['dev', 'dev-unbatched'])('%s', (mode) => {
  test('keeps the order of scripts, dependencies and external modules, and one instance of each', async () => {
    const { result, page, url } = await openApp(mode, {
      options: {
        base: '/my base/',
        optimizeDeps: { exclude: ['excluded'] },
        plugins: [{ name: 'mapped', resolveId: (id) => (id === 'mapped' ? { id, external: true } : null) }],
      },
      files: {
        'index.html': `<!doctype html>
          <script type="importmap">{ "imports": { "mapped": "data:text/javascript,order.push('mapped');export let n=0;export const up=()=>n++" } }</script>
          <script>order = []; addEventListener('DOMContentLoaded', () => order.push('ready'))</script>
          <script type="module" src="/first.js"></script>
          <script type="module" src="/main.js"></script>
          <script type="module" src="/first.js"></script>`,
        'first.js': `import { add } from './store.js'; add(); order.push('first')`,
        'main.js': `import './polyfill.js'
          import { viaBundle } from 'bundled'
          import { n, up } from './barrel.js'
          import './after.js'
          import { token } from 'excluded'
          import { count } from './store.js'
          import { url } from './a b#é.js'
          up()
          order.push('main')
          addEventListener('load', async () => {
            const lazy = await import('./lazy.js')
            globalThis.result = { order, n, count, url, lazy: lazy.default, isOne: viaBundle === token, resolved: import.meta.resolve('./x.js') }
          })`,
        'store.js': STORE,
        'polyfill.js': `order.push('polyfill')`,
        'after.js': `order.push('after')`,
        'barrel.js': `export * from 'mapped'`,
        'a b#é.js': 'export const url = import.meta.url',
        'lazy.js': `import './slow.js'; import './quick.js'; import "data:text/javascript,order.push('data')"; import { add, count } from './store.js'; add(); export default count`,
        'slow.js': `await new Promise((resolve) => setTimeout(resolve)); globalThis.isSlowDone = true`,
        'quick.js': `order.push('quick')`,
        ...packageFiles('bundled', `export { token as viaBundle } from 'excluded'; order.push('bundled')`),
        ...packageFiles('excluded', 'export const token = {}'),
      },
    })
    expect(await result()).toEqual({
      order: ['store', 'first', 'polyfill', 'bundled', 'mapped', 'after', 'main', 'ready', 'quick', 'data'],
      n: 1,
      count: 2,
      lazy: 2,
      isOne: true,
      url: `${url}a%20b%23%C3%A9.js`,
      resolved: `${url}x.js`,
    })
    const fromConsole = `Promise.all([import('./store.js'), import('./barrel.js'), import('./lazy.js')])
      .then(([store, barrel, lazy]) => (store.add(), [store.count, Object.keys(store), barrel.n, lazy.default, order.length]))`
    expect(await page.evaluate(fromConsole)).toEqual([3, ['add', 'count'], 1, 2, 10])
    expect(page.errors).toEqual([])
  })

  test('runs under a policy of nonces, with lazy imports and hot updates', async () => {
    const { result, current, project, page } = await openApp(mode, {
      options: {
        html: { cspNonce: 'abc' },
        server: { headers: { 'Content-Security-Policy': "script-src 'nonce-abc'" } },
      },
      files: {
        'main.js': `const { default: text } = await import('./text.js')
          globalThis.result = text
          import.meta.hot.accept('./text.js', (next) => (globalThis.result = next.default))`,
        'text.js': `export default 'one'`,
      },
    })
    expect(await result()).toBe('one')
    project.write({
      'new.js': `export const word = 'two'`,
      'text.js': `import { word } from './new.js'; export default word`,
    })
    await expect.poll(current).toBe('two')
    expect(page.errors).toEqual([])
  })

  test('gives a worker one instance of a module that it imports both ways', async () => {
    const { result } = await openApp(mode, {
      files: {
        'main.js': `const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })
          worker.onmessage = ({ data }) => (globalThis.result = data)
          worker.postMessage('go')`,
        'worker.js': `import { add, count } from './store.js'
          onmessage = async () => { add(); await import('./lazy.js'); postMessage([count, order]) }`,
        'lazy.js': `import { add } from './store.js'; add()`,
        'store.js': STORE,
      },
    })
    expect(await result()).toEqual([2, ['store']])
  })

  test('shows a module that fails to compile, and recovers', async () => {
    const { page, project, current } = await openApp(mode, {
      files: {
        'main.js': `import('./good.js').then(({ good }) => (globalThis.good = good))
          import('./lazy.js').then(({ value }) => (globalThis.result = value), (error) => (globalThis.result = error.name))`,
        'good.js': `export { shared as good } from './shared.js'`,
        'lazy.js': `import './shared.js'; export { value } from './broken.ts'`,
        'shared.js': 'export const shared = true',
        'broken.ts': 'export const value: = 1',
      },
    })
    await page.waitForSelector('vite-error-overlay', { state: 'attached' })
    await expect.poll(() => page.evaluate('[globalThis.result, globalThis.good]')).toEqual(['TypeError', true])
    project.write({ 'broken.ts': 'export const value = 1' })
    await expect.poll(current).toBe(1)
  })
})

test('export names reach the page as they are', async () => {
  const names = ["it's", 'back\\slash', '"', '\n', '\u2028', '${x}`', '\\u0041', "\\'"]
  const { page } = await openWatched({
    'main.js': `import * as all from './names.js'; globalThis.result = Object.keys(all)`,
    'names.js': `const value = 1; export { ${names.map((name) => `value as ${JSON.stringify(name)}`)} }`,
  })
  expect(await resultOf(page)).toEqual(names.toSorted())
})

test('sends each module once, an update with only what changed, and nothing again on a reload', async () => {
  const leaves = Array.from({ length: 30 }, (_, index) => `leaf${index}.js`)
  const { page, project, responses, batches } = await openWatched({
    'main.js': `import './in-entry.js'; import 'library'
      Promise.all([import('./a.js'), import('./b.js')]).then(() => (globalThis.result = 'loaded'))`,
    'a.js': `import './shared.js'; import './in-entry.js'; import { text } from './text.js'; globalThis.text = text; import.meta.hot.accept()`,
    'b.js': `import './shared.js'`,
    'text.js': `export const text = 'one'`,
    'shared.js': leaves.map((leaf) => `import './${leaf}'`).join('\n'),
    'in-entry.js': '',
    ...Object.fromEntries(leaves.map((leaf) => [leaf, ''])),
    ...packageFiles('library', 'globalThis.library = true'),
  })
  const defined = async () => (await batches()).flatMap((text) => text.match(/(?<=\[")[^"?]+(?=[^"]*",\{)/g) ?? [])
  await resultOf(page)
  const first = await defined()
  expect([first.length, new Set(first).size]).toEqual([37, 37])
  expect(responses.length).toBeLessThan(12)
  const dependency = responses.find((response) => response.url().includes('dependency='))
  expect(dependency.headers()['cache-control']).toContain('immutable')
  for (const response of responses.filter((response) => response.url().includes('@batch'))) {
    expect((await get(response.url(), { 'if-none-match': response.headers().etag })).status).toBe(304)
  }

  responses.length = 0
  project.write({ 'text.js': `export const text = 'two'` })
  await expect.poll(() => page.evaluate('text')).toBe('two')
  expect([responses.length, await defined()]).toEqual([1, ['/a.js', '/text.js']])
})

test('passes a service worker that lets only scripts through, by their path', async () => {
  const { page } = await openWatched({
    'public/mock.js': `addEventListener('activate', (event) => event.waitUntil(clients.claim()))
      addEventListener('fetch', (event) => new URL(event.request.url).pathname.endsWith('.js') || event.respondWith(Response.error()))`,
    'main.js': `navigator.serviceWorker.register('/mock.js')
      navigator.serviceWorker.oncontrollerchange = async () => (globalThis.result = await import('./view.js').then(({ title }) => title, String))`,
    'view.js': `export { title } from 'library'`,
    ...packageFiles('library', `export const title = 'lazy'`),
  })
  expect(await resultOf(page)).toBe('lazy')
})

test('has import() with options, which older browsers cannot parse, only for a page that uses it', async () => {
  const { page, url } = await openWatched({
    'public/data.json': '[1]',
    'main.js': `const url = location.origin + '/data.json'
      import(/* @vite-ignore */ url, { with: { type: 'json' } }).then((data) => (globalThis.result = data.default))`,
  })
  expect(await resultOf(page)).toEqual([1])
  const hasOptions = (node) =>
    !!node &&
    typeof node === 'object' &&
    ((node.type === 'ImportExpression' && !!node.options) || Object.values(node).some(hasOptions))
  for (const path of ['@batch/runtime', '@vite/client']) {
    expect(hasOptions(parseAst((await get(url + path)).text)), path).toBe(false)
  }
})

test('maps a batch to the files as they were when it was sent', async () => {
  const { page, project, url, batches } = await openWatched({
    'main.js': `import { typed } from './src/typed.ts'\nexport function here() { return new Error().stack }\nglobalThis.result = [here(), typed()]`,
    'src/typed.ts': `import { here } from '../main.js'\ntype A = 1\n\nexport const typed = (): string => [here, here, new Error().stack][2]`,
  })
  const stacks = await resultOf(page)
  const mapUrl = /sourceMappingURL=(.*)$/.exec((await batches())[0])[1]
  project.write({ 'src/typed.ts': 'export const typed = () => ""' })
  const map = new FlattenMap(await (await fetch(new URL(mapUrl, url))).json())
  const places = stacks.map((stack) => {
    const [, line, column] = /:(\d+):(\d+)\)?$/m.exec(stack)
    return originalPositionFor(map, { line: Number(line), column: column - 1 })
  })
  expect(places).toMatchObject([
    { source: '/main.js', line: 2, column: 32 },
    { source: '/src/typed.ts', line: 4, column: 48 },
  ])
  expect(map.sourcesContent[1]).toContain('type A = 1')
})

test('serves plain modules to all but module loads, and refuses what it must', async () => {
  const project = createApp({ 'main.js': 'export const plain = 1', '.env': 'SECRET=hidden', 'public/file.js': '' })
  project.write({ '../../outside/secret.js': 'export default "hidden"' })
  const { url } = await startDev(project, { server: { fs: { allow: [project.root] } } })
  expect((await get(`${url}main.js`)).text).toContain('export const plain = 1')
  expect((await get(`${url}@batch?import=/file.js`)).text).toBe('export default null')

  const secrets = ['/.env?import&raw', `/@fs${project.path('../../outside/secret.js')}`].map(encodeURIComponent)
  for (const secret of secrets) {
    for (const kind of ['entry', 'import', 'update', 'dependency', 'map=1&entry']) {
      expect((await get(`${url}@batch?${kind}=${secret}`)).status, `${kind} ${secret}`).toBe(403)
    }
    expect((await get(`${url}@batch?import=/main.js&have=${secret}`)).text).not.toContain('hidden')
  }
  const asForeignScript = { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors', 'sec-fetch-dest': 'script' }
  expect((await get(`${url}@batch?entry=/main.js`, asForeignScript)).status).toBe(403)
  // Where a browser sends no such headers, the `import` makes a batch a syntax error as a classic script.
  expect((await get(`${url}@batch?update=/main.js`)).text).toMatch(/^import /m)
  expect((await get(`${url}@batch`)).status).toBe(400)
  expect(await get(`${url}@batch?import=/main.js${'&have=/main.js'.repeat(101)}`)).toEqual({
    status: 400,
    text: 'A batch request may name at most 100 modules that the page has.',
  })
})

test("error.stack names each module and the position that it has at the module's own URL", async () => {
  const files = {
    'main.js': `import { fail } from './a.js'\n\nglobalThis.result = [fail(), (await import('./lazy.js')).stack]`,
    'a.js': `const text = \`two\r\nlines\`\nexport function fail() {\n  return new TypeError(text.length).stack\n}`,
    'lazy.js': `import './a.js'\nconst { stack } = new Error()\nexport { stack }`,
  }
  const placesIn = async (mode) => {
    const stacks = await (await openApp(mode, { files })).result()
    expect(stacks[0]).toMatch(/^TypeError: 9\n {4}at fail /)
    const [ofFail, ofLazy] = stacks.map((stack) => stack.match(/(?<=:\d+)\/\w+\.js:\d+:\d+/g))
    return [...ofFail.slice(0, 2), ofLazy[0]]
  }
  const places = await placesIn('dev')
  expect(places).toEqual(['/a.js:4:10', '/main.js:3:22', '/lazy.js:2:19'])
  expect(places).toEqual(await placesIn('dev-unbatched'))
})
