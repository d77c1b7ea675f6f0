import { describe, expect, test } from 'vitest'
import {
  BUILD_MODES,
  buildApp,
  createApp,
  FEATURE_DEV_MODES,
  FEATURE_MODES,
  openApp,
  runApp,
  startDev,
} from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { importBuilt } from '../../support/bundle.ts'
import { htmlPage, large, reporting } from '../../support/samples.ts'
import { listen, serveFolder } from '../../support/static-server.ts'

const EVERY_FORM = {
  '.env': 'VITE_WORD=env',
  'pic.png': large('pic'),
  'data.json': '{"word":"json"}',
  'parts/a.js': '',
  'common.ts': `export const mark: string = 'COMMON é'`,
  'lazy.js': `export default 'lazy'`,
  'rich #1.ts': `import pic from './pic.png'
    import { word } from './data.json'
    import { mark } from './common'
    const text = async (url: string | URL) => (await (await fetch(url)).text()).slice(0, 3)
    onmessage = async () => postMessage([
      self.name, mark, word, import.meta.env.VITE_WORD, __DEFINED__, ...Object.keys(import.meta.glob('./parts/*')),
      (await import('./lazy.js')).default, await text(pic), await text(new URL('./pic.png', import.meta.url)),
      typeof import.meta.url,
    ].join())`,
  'classic.js': `import { mark } from './common'
    importScripts('data:text/javascript,self.more="more"')
    onmessage = () => postMessage(mark + more)`,
  'counter.js': `let count = 0; onconnect = ({ ports }) => ports[0].postMessage(++count)`,
  'outer.js': `import Inner from './rich #1.ts?worker&inline'
    const inner = new Inner({ name: 'nested' })
    inner.onmessage = ({ data }) => postMessage(data)
    inner.postMessage('')`,
  'ping.js': `if (self.name === 'end') postMessage('ping')
    else new Worker(new URL('./pong.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => postMessage('ping ' + data)`,
  'pong.js': `import Ping from './ping.js?worker'
    new Ping({ name: 'end' }).onmessage = ({ data }) => postMessage('pong ' + data)`,
  'main.js': reporting(
    `import Rich from './rich #1.ts?worker'
    import Inline from './rich #1.ts?worker&inline'
    import Outer from './outer?worker'
    import Counter from './counter.js?sharedworker'
    import InlineCounter from './counter.js?sharedworker&inline'
    import { mark } from './common'
    const ask = (worker) => (worker.postMessage(''), firstMessage(worker))
    const twice = async (start) => [await firstMessage(start().port), await firstMessage(start().port)]
    const named = (self) => new Worker(new URL('./rich%20%231.ts', import.meta.url), { name: self, type: 'module' })`,
    `{
      mark,
      rich: await Promise.all([new Rich({ name: 'query' }), new Inline({ name: 'inline' }), named('url'), new Outer()].map(ask)),
      classic: await ask(new Worker(new URL('./classic.js', import.meta.url))),
      cycle: await firstMessage(new Worker(new URL('./ping.js', import.meta.url), { type: 'module' })),
      shared: [
        await twice(() => new Counter('a')), await twice(() => new InlineCounter({ name: 'b' })),
        await twice(() => new SharedWorker(new URL('./counter.js', import.meta.url), 'c')),
      ],
    }`,
  ),
}
const EVERY_RESULT = {
  mark: 'COMMON é',
  rich: ['query', 'inline', 'url', 'nested'].map(
    (name) => `${name},COMMON é,json,env,1,./parts/a.js,lazy,pic,pic,string`,
  ),
  classic: 'COMMON émore',
  cycle: 'ping pong ping',
  shared: Array(3).fill([1, 2]),
}
const define = { __DEFINED__: '1' }
const CORS = { 'access-control-allow-origin': '*' }

describe.each(FEATURE_MODES)('%s', (mode) => {
  test('every form of worker starts, with every feature in it', async () => {
    const options = { define, base: '/app/' }
    expect(await runApp(mode, { files: EVERY_FORM, options, at: '/app/', dir: 'C# é' })).toEqual(EVERY_RESULT)
  })

  test('worklets and service workers are bundled, and a service worker controls the whole app', async () => {
    const files = {
      'src/word.ts': `export const word: string = 'sound'`,
      'src/audio.ts': `import { word } from './word'
        registerProcessor(word, class extends AudioWorkletProcessor { process() { return false } })`,
      'src/sw.ts': `import { word } from './word'
        addEventListener('activate', (event: any) => event.waitUntil(clients.claim()))
        addEventListener('fetch', (event: any) => event.request.url.endsWith('/ask') && event.respondWith(new Response(word)))`,
      'src/old.js': `importScripts('/app/plain.js'); onmessage = ({ source }) => source.postMessage(plain)`,
      'public/plain.js': `self.plain = 'plain'`,
      'main.js': reporting(
        `const audio = new OfflineAudioContext(1, 1, 44100)
        const { serviceWorker } = navigator
        const controlled = new Promise((resolve) => (serviceWorker.oncontrollerchange = resolve))`,
        `(async () => {
          await audio.audioWorklet.addModule(new URL('./src/audio.ts', import.meta.url))
          const { scope } = await navigator.serviceWorker.register(new URL('./src/sw.ts', import.meta.url))
          const old = await serviceWorker.register(new URL('./src/old.js', import.meta.url), { scope: 'old/' })
          const answer = firstMessage(serviceWorker)
          ;(old.installing ?? old.waiting ?? old.active).postMessage('')
          await controlled
          const paths = [scope, serviceWorker.controller.scriptURL].map((url) => new URL(url).pathname)
          return [new AudioWorkletNode(audio, 'sound').numberOfInputs, ...paths, await fetchText('ask'), await answer]
        })()`,
      ),
    }
    const result = await runApp(mode, { files, options: { base: '/app/' }, at: '/app/' })
    expect(result).toEqual([1, '/app/', '/app/sw.js', 'sound', 'plain'])
  })

  test("a server starts Node's worker threads", async () => {
    const project = createApp({
      'mail.txt': 'Dear',
      'word.ts': `export const word: string = 'thread'`,
      'job.ts': `import { readFileSync } from 'fs'
        import { parentPort } from 'node:worker_threads'
        import { word } from './word'
        parentPort!.postMessage([word, readFileSync(new URL('./mail.txt', import.meta.url), 'utf8')])`,
      'page-worker.js': 'postMessage(import.meta.env.SSR)',
      'main.js': `import url from './page-worker.js?worker&url'; console.log(url)`,
      'server.js': `import { once } from 'node:events'
        import { Worker } from 'node:worker_threads'
        export { default as url } from './page-worker.js?worker&url'
        export const [answer] = await once(new Worker(new URL('./job.ts', import.meta.url)), 'message')`,
    })
    if (mode.startsWith('dev')) {
      const { server } = await startDev(project, {}, mode)
      return expect((await server.ssrLoadModule('/server.js')).answer).toEqual(['thread', 'Dear'])
    }
    await buildApp(project, {}, mode)
    const url = `/${project.list().find((name) => name.includes('page-worker'))}`
    await buildApp(project, { build: { ssr: 'server.js' } }, mode)
    expect({ ...(await importBuilt(project, 'dist/server.js')) }).toEqual({ answer: ['thread', 'Dear'], url })
  })
})

describe.each(BUILD_MODES)('%s', (mode) => {
  test.each([
    ['iife', 'cdn'],
    ['es', 'cdn'],
    ['iife', 'relative'],
  ])('%s workers start from another origin, with a %s base', async (format, base) => {
    const project = createApp(EVERY_FORM)
    const cdn = await serveFolder(project.path('dist'), { at: '/cdn/', headers: CORS })
    await buildApp(project, { define, base: base === 'cdn' ? cdn : './', worker: { format } }, mode)
    const html = project.read('dist/index.html').replaceAll('"./assets', `"${cdn}assets`)
    const site = await listen((_request, response) => response.setHeader('content-type', 'text/html').end(html))
    expect(await resultOf(await openPage(site))).toEqual(EVERY_RESULT)
  })

  test('module workers share chunks with the page and each other', async () => {
    const worker = (name) => `import { mark } from './common.js'
      import('./lazy.js').then((lazy) => postMessage(mark('${name}') + lazy.default))`
    const { project, result } = await openApp(mode, {
      options: { worker: { format: 'es' } },
      files: {
        'common.js': `export const mark = (name) => 'COMMON ' + name`,
        'lazy.js': `import { mark } from './common.js'; import { deep } from './deep.js'; export default mark(deep())`,
        'deep.js': `export const deep = () => typeof document`,
        'a.js': worker('a'),
        'b.js': worker('b'),
        'main.js': reporting(
          `import A from './a.js?worker'; import { mark } from './common.js'; import { deep } from './deep.js'
          document.title = deep()`,
          `[mark('page'), await firstMessage(new A()),
            await firstMessage(new Worker(new URL('./b.js', import.meta.url), { type: 'module' }))]`,
        ),
      },
    })
    expect(await result()).toEqual(['COMMON page', 'COMMON aCOMMON undefined', 'COMMON bCOMMON undefined'])
    expect(project.list().filter((name) => project.read(`dist/${name}`).includes('COMMON'))).toHaveLength(1)
  })

  test('worker.plugins and worker.rollupOptions apply to workers only', async () => {
    const stamp = () => ({
      name: 'stamp',
      transform: (code) => ({ code: code.replace('STAMP', 'stamped'), map: null }),
    })
    const { project, result } = await openApp(mode, {
      options: {
        worker: {
          format: 'es',
          plugins: () => [stamp()],
          rollupOptions: { output: { entryFileNames: 'w/[name].js' } },
        },
      },
      files: {
        'a.js': `postMessage('STAMP')`,
        'main.js': reporting(`import A from './a.js?worker'`, `['STAMP', await firstMessage(new A())]`),
      },
    })
    expect([await result(), project.exists('dist/w/a.js')]).toEqual([['STAMP', 'stamped'], true])
  })
})

describe.each(FEATURE_DEV_MODES)('%s', (mode) => {
  const files = {
    'word.js': `export default 'one'`,
    'a.js': `import word from './word.js'; postMessage(word)`,
    'main.js': reporting(
      `import A from './a.js?worker'`,
      `[await firstMessage(new A()), await firstMessage(new Worker(new URL('./a.js', import.meta.url)))]`,
    ),
  }

  test("an edit to a worker's module reloads the page", async () => {
    const { project, result, current } = await openApp(mode, { files })
    expect(await result()).toEqual(['one', 'one'])
    project.write({ 'word.js': `export default 'two'` })
    await expect.poll(current).toEqual(['two', 'two'])
  })

  test('workers start in a page that a backend sends', async () => {
    const { url } = await startDev(createApp(files), {}, mode)
    const html = htmlPage().replace('/main.js', `${url}main.js`)
    const backend = await listen((_request, response) => response.setHeader('content-type', 'text/html').end(html))
    expect(await resultOf(await openPage(backend))).toEqual(['one', 'one'])
  })

  test('a bootstrap starts only modules of this server', async () => {
    const { url } = await startDev(createApp(files), {}, mode)
    const statusFor = async (source) =>
      (await fetch(`${url}sw.js?worker_file=module&worker_source=${encodeURIComponent(source)}`)).status
    const { host } = new URL(url)
    const sources = ['/a.js', `//${host}/a.js`, `/\\${host}/a.js`, `/\t/${host}/a.js`, 'data:text/javascript,1']
    expect(await Promise.all(sources.map(statusFor))).toEqual([200, 400, 400, 400, 400])
  })
})

test.each(FEATURE_MODES)('%s: import.meta as an object has the URL of the worker', async (mode) => {
  const files = {
    'w.js': `const { url } = import.meta; postMessage([url, import.meta?.url, import.meta['url'], import.meta.env.MODE].map((each) => typeof each))`,
    'main.js': reporting('', `firstMessage(new Worker(new URL('./w.js', import.meta.url), { type: 'module' }))`),
  }
  expect(await runApp(mode, { files })).toEqual(Array(4).fill('string'))
})

test.each(BUILD_MODES)('%s: a file that starts as a module and as a classic worker needs no hash', async (mode) => {
  const start = (options) => `firstMessage(new Worker(new URL('./w.js', import.meta.url), ${options}))`
  const all = [`{ type: 'module' }`, 'options', '{}'].map(start)
  const files = {
    'w.js': `postMessage('up')`,
    'main.js': reporting(`const options = { type: 'module' }`, `Promise.all([${all}])`),
  }
  const options = { worker: { format: 'es', rollupOptions: { output: { entryFileNames: 'w/[name].js' } } } }
  expect(await runApp(mode, { files, options })).toEqual(['up', 'up', 'up'])
})
