// What published plugins take from Vite beyond its documented API.
import * as web from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import {
  BUILD_MODES,
  buildApp,
  createApp,
  FEATURE_DEV_MODES,
  MODES,
  openApp,
  runApp,
  startDev,
} from '../../support/app.ts'
import { reporting } from '../../support/samples.ts'

const Z_INDEX = 'getComputedStyle(document.body).zIndex'

const NO_MODULES = { imports: [], dynamicImports: [], exports: [], moduleIds: [], modules: {} }

const findCssPost = ({ plugins }) => plugins.find(({ name }) => name === 'vite:css-post')

const sheet = (text) => ({
  name: 'sheet',
  resolveId: (id) => (id.endsWith('made.css') ? '/made.css' : null),
  load: (id) => (id === '/made.css' ? text() : null),
})

describe.each(MODES)('%s', (mode) => {
  test('id filters let virtual modules through, and no others', async () => {
    const plugin = {
      name: 'answer',
      resolveId: { filter: { id: /^virtual:/ }, handler: (id) => `\0${id}` },
      load: { filter: { id: /^\0virtual:/ }, handler: () => `export default 'WORD'` },
      transform: {
        filter: { id: { exclude: ['**/main.js', /other/] }, code: 'WORD' },
        handler: (code) => code.replace('WORD', 'changed'),
      },
    }
    const files = { 'main.js': reporting(`import a from 'virtual:a'; import b from 'virtual:other'`, `[a, b, 'WORD']`) }
    expect(await runApp(mode, { files, options: { plugins: [plugin] } })).toEqual(['changed', 'WORD', 'WORD'])
  })

  test('transformIndexHtml may be { enforce, transform }', async () => {
    const older = (enforce, transform) => ({ name: enforce, transformIndexHtml: { enforce, transform } })
    const plugins = [
      older('post', (html) => html.replace('first', 'second')),
      older('pre', () => [{ tag: 'meta', attrs: { id: 'turn', name: 'first' } }]),
    ]
    const files = { 'main.js': reporting('', `document.getElementById('turn').name`) }
    expect(await runApp(mode, { files, options: { plugins } })).toBe('second')
  })
})

describe.each(BUILD_MODES)('%s', (mode) => {
  test('generateBundle may add, replace and rename files by assigning to the bundle', async () => {
    const asset = (fileName, source) => ({ type: 'asset', fileName, names: [], source })
    const assigning = {
      name: 'assigning',
      buildStart() {
        for (const name of ['old', 'replaced']) this.emitFile(asset(`${name}.txt`, name))
      },
      generateBundle(_, bundle) {
        bundle['added.txt'] = asset('added.txt', 'added')
        bundle['added.txt'].source += ' and changed'
        bundle['replaced.txt'] = asset('replaced.txt', 'other')
        bundle['copy.txt'] = { ...bundle['old.txt'], fileName: 'copy.txt' }
        bundle['new.txt'] = Object.assign(bundle['old.txt'], { fileName: 'new.txt' })
        delete bundle['old.txt']
        bundle['added.js'] = { type: 'chunk', fileName: 'added.js', code: 'run()', ...NO_MODULES }
      },
    }
    const project = createApp({ 'main.js': 'run()' })
    await buildApp(project, { plugins: [assigning] }, mode)
    const names = ['added.txt', 'replaced.txt', 'copy.txt', 'new.txt', 'added.js']
    const texts = names.map((name) => String(project.read(`dist/${name}`)))
    expect(texts).toEqual(['added and changed', 'other', 'old', 'old', 'run()'])
    expect(() => project.read('dist/old.txt')).toThrow(/ENOENT/)
  })

  test('a link that keeps its place has an id without a query, and applies only there', async () => {
    const plugin = {
      name: 'by-ending',
      enforce: 'pre',
      transform: (code, id) => (id.endsWith('/linked.css') ? code.replace('1', '2') : null),
    }
    const files = {
      'index.html': `<head><link rel="stylesheet" href="linked.css"><style>body { order: 4 }</style></head>
        <body><script type="module" src="main.js"></script></body>`,
      'linked.css': 'body { z-index: 1; order: 3 }',
      'main.js': reporting(`import './imported.css'`, `[${Z_INDEX}, getComputedStyle(document.body).order]`),
      'imported.css': 'p { color: red }',
    }
    const manualChunks = (id) => (id.includes('.css') ? 'styles' : undefined)
    const options = { plugins: [plugin], build: { rollupOptions: { output: { manualChunks } } } }
    expect(await runApp(mode, { files, options })).toEqual(['2', '4'])
  })

  test.each([
    ['/', 'es'],
    ['./', 'es'],
    ['./', 'iife'],
  ])('__VITE_ASSET__ becomes a URL, with the base %s as %s', async (base, format) => {
    let url
    const maker = {
      name: 'maker',
      buildStart() {
        url = `__VITE_ASSET__${this.emitFile({ type: 'asset', name: 'made.txt', source: 'made' })}__`
      },
      transform: (code, id) => (id.endsWith('main.js') ? code.replaceAll('MADE', () => url) : null),
      transformIndexHtml: () => [{ tag: 'meta', attrs: { id: 'made', content: url } }],
    }
    const plugins = [maker, sheet(() => `body { background-image: url(${url}) }`)]
    const urls = `["MADE", 'MADE$_?a__', \`MADE#\${Date.name}\`, document.getElementById('made').content,
      getComputedStyle(document.body).backgroundImage.slice(5, -2)]`
    const texts = `Promise.all(${urls}.map(async (url) => (await fetch(url)).text()))`
    const build = { manifest: true, rollupOptions: { output: { format } } }
    const files = { 'main.js': reporting(`import 'made.css'`, texts) }
    const app = await openApp(mode, { files, options: { base, plugins, build } })
    expect(await app.result()).toEqual(Array(5).fill('made'))
    expect(JSON.parse(app.project.read('dist/.vite/manifest.json'))['index.html'].assets).toHaveLength(1)
  })

  test('a prebuilt chunk needs no CSS', async () => {
    const plugin = {
      name: 'extra',
      generateBundle() {
        this.emitFile({ type: 'prebuilt-chunk', fileName: 'extra.js', code: 'console.log(2)', exports: [] })
      },
    }
    const files = { 'main.js': reporting(`import './a.css'`, Z_INDEX), 'a.css': 'body { z-index: 7 }' }
    expect(await runApp(mode, { files, options: { plugins: [plugin], build: { manifest: true } } })).toBe('7')
  })

  test('moduleParsed reports every import, also those of a barrel that nothing uses', async () => {
    const parsed = []
    const project = createApp({
      'main.js': `import { a } from 'kit'; console.log(a)`,
      'node_modules/kit/package.json': '{ "name": "kit", "type": "module", "main": "index.js", "sideEffects": false }',
      'node_modules/kit/index.js': `export { a } from './a.js'; export { b } from './b.js'`,
      'node_modules/kit/a.js': 'export const a = 1',
      'node_modules/kit/b.js': 'export const b = 2',
    })
    await buildApp(project, { plugins: [{ name: 'follower', moduleParsed: ({ id }) => void parsed.push(id) }] }, mode)
    expect(parsed.join()).toContain('kit/b.js')
  })

  test('a plugin may remove the stylesheet of a lazy import that is nothing else', async () => {
    const remover = {
      name: 'remover',
      enforce: 'post',
      generateBundle(_output, bundle) {
        for (const name of Object.keys(bundle)) if (name.endsWith('.css')) delete bundle[name]
      },
    }
    const files = {
      'main.js': reporting('', `import('./a.css').then(() => ${Z_INDEX}, String)`),
      'a.css': 'body { z-index: 7 }',
    }
    expect(await runApp(mode, { files, options: { plugins: [remover] } })).toBe('auto')
  })

  test('a late generateBundle may change or remove the manifest', async () => {
    const name = '.vite/manifest.json'
    const changing = {
      name: 'changing',
      generateBundle: {
        order: 'post',
        handler(_output, bundle) {
          bundle[name].source = Object.keys(JSON.parse(bundle[name].source)).join()
        },
      },
    }
    const removing = {
      name: 'removing',
      configResolved: ({ plugins }) => void plugins.push(...plugins.splice(plugins.indexOf(removing), 1)),
      generateBundle: (_output, bundle) => void delete bundle[name],
    }
    const [changed, removed] = [createApp({ 'main.js': 'alert(1)' }), createApp({ 'main.js': 'alert(1)' })]
    await buildApp(changed, { plugins: [changing], build: { manifest: true } }, mode)
    expect(changed.read(`dist/${name}`)).toBe('index.html')
    await buildApp(removed, { plugins: [removing], build: { manifest: true } }, mode)
    expect(() => removed.read(`dist/${name}`)).toThrow('ENOENT')
  })

  test.each(['/made.css', '/no-module.css'])('vite:css-post takes %s from a plain renderChunk', async (id) => {
    let cssPost
    const finder = {
      name: 'atoms:find',
      async configResolved(config) {
        await new Promise(setImmediate)
        cssPost = findCssPost(config)
      },
    }
    const writer = {
      name: 'atoms:write',
      async renderChunk(_code, chunk) {
        if ('/made.css' in chunk.modules) await cssPost.transform.call({}, 'body { z-index: 7 }', id)
      },
    }
    const plugins = [finder, writer, sheet(() => 'body { z-index: 1 }')]
    const files = { 'main.js': reporting(`import 'made.css'`, Z_INDEX) }
    expect(await runApp(mode, { files, options: { plugins } })).toBe('7')
  })

  test('vite:css-post may be looked up in renderChunk, and a call that is too late gets a warning', async () => {
    const writer = (enforce) => ({
      name: 'atoms',
      enforce,
      renderChunk() {
        const { transform } = this.environment.getTopLevelConfig().plugins.find(({ name }) => name === 'vite:css-post')
        transform.call(this, 'body { z-index: 7 }', '/made.css')
      },
    })
    const files = { 'main.js': reporting(`import 'made.css'`, Z_INDEX) }
    const options = (enforce) => ({ plugins: [writer(enforce), sheet(() => 'body { z-index: 1 }')] })
    expect(await runApp(mode, { files, options: options() })).toBe('7')
    const { warnings } = await buildApp(createApp(files), options('post'), mode)
    expect(warnings.join()).toContain('is not in the build')
  })
})

describe.each(FEATURE_DEV_MODES)('%s', (mode) => {
  test("a plugin's own js-update is applied each time, and its code may read __vite__css", async () => {
    let index = 1
    const reader = {
      name: 'reader',
      enforce: 'post',
      transform: (code, id) => (id === '/made.css' ? `${code}\nglobalThis.text = __vite__css` : null),
    }
    const plugins = [sheet(() => `body { z-index: ${index} }`), reader]
    const files = { 'main.js': reporting(`import 'made.css'`, 'text') }
    const { server, page, result } = await openApp(mode, { files, options: { plugins } })
    expect(await result()).toContain('z-index: 1')
    await expect.poll(() => server.ws.clients.size).toBe(1)
    await page.evaluate('globalThis.isKept = true')
    for (const channel of [server.ws, server.environments.client.hot]) {
      index++
      const node = server.moduleGraph.getModuleById('/made.css')
      server.moduleGraph.invalidateModule(node)
      const update = { type: 'js-update', path: node.url, acceptedPath: node.url, timestamp: 1 }
      channel.send({ type: 'update', updates: [update] })
      await expect.poll(() => page.evaluate(Z_INDEX)).toBe(String(index))
    }
    expect(await page.evaluate('globalThis.isKept')).toBe(true)
  })

  test('a plugin may replace the call that applies a stylesheet', async () => {
    const call = '__vite__updateStyle(__vite__id, __vite__css)'
    const taker = {
      name: 'taker',
      enforce: 'post',
      transform: (code) => code.replace(call, 'globalThis.taken = [__vite__id, __vite__css]'),
    }
    const plugins = [sheet(() => 'body { z-index: 1 }'), taker]
    const files = { 'main.js': reporting(`import 'made.css'`, `[...taken, ${Z_INDEX}]`) }
    expect(await runApp(mode, { files, options: { plugins } })).toEqual(['/made.css', 'body { z-index: 1 }', 'auto'])
  })

  test('/@vite/env may be imported with a query', async () => {
    const files = { 'main.js': reporting(`import '/@vite/env?v=1'`, `globalThis['ANS' + 'WER']`) }
    expect(await runApp(mode, { files, options: { define: { ANSWER: '42' } } })).toBe(42)
  })
})

test('transformRequest gives the client and its globals', async () => {
  const { server } = await startDev(createApp({ 'main.js': '' }), { define: { ANSWER: '42' } })
  expect((await server.transformRequest('/@vite/client')).code).toContain('createHotContext')
  for (const url of ['/@vite/env', '/@vite/env?v=1'])
    expect((await server.transformRequest(url)).code).toContain('ANSWER')
})

test("the stack of a failed build names the cause, though the plugin's error had none", async () => {
  const refuse = {
    name: 'refuse',
    buildStart() {
      throw Object.assign(new Error('not for browsers'), { stack: '' })
    },
  }
  const { root } = createApp({ 'main.js': '' })
  const error = await web.build({ root, configFile: false, logLevel: 'silent', plugins: [refuse] }).catch((e) => e)
  expect(error.stack).toContain('not for browsers')
})

test('a middleware can move itself ahead of the public files, which it finds by name', async () => {
  const configureServer =
    ({ middlewares }) =>
    () => {
      middlewares.use('/copied', (_, response) => response.end('copied'))
      const own = middlewares.stack.pop()
      const place = middlewares.stack.findIndex(({ handle }) => handle.name === 'viteServePublicMiddleware')
      middlewares.stack.splice(place, 0, own)
    }
  const { url } = await startDev(createApp({ 'main.js': '' }), { plugins: [{ name: 'copy', configureServer }] })
  expect(await (await fetch(`${url}copied/a.json`)).text()).toBe('copied')
})
