import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import wasm from 'rollup-preset-web/wasm'
import { describe, expect, test } from 'vitest'
import { createApp, FEATURE_DEV_MODES, FEATURE_MODES, runApp, startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { BUNDLERS, bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { reporting } from '../../support/samples.ts'
import { listen } from '../../support/static-server.ts'
import { askingWasm, timesWasm, levelWasm, peekingWasm } from '../../support/wasm.ts'

const FILES = {
  'small.wasm': timesWasm(),
  'big #1.wasm': timesWasm({ large: true }),
  'ask.wasm': askingWasm('./host.js', { large: true }),
  'host.js': 'export const tell = () => 7',
}

const USES_ALL = `import small from './small.wasm?init'
  import big from './big #1.wasm?init'
  import asking from './ask.wasm?init'
  import { ask } from './ask.wasm'
  import { times, answer, 'a-b' as dashed } from './small.wasm'
  export const compute = async () => [
    (await small()).exports.times(2, 3), (await big()).exports.times(3, 4), (await big()) !== (await big()),
    (await asking({ './host.js': { tell: () => 9 } })).exports.ask(), ask(), times(4, 5), dashed(5, 6), answer,
  ]`
const ALL = [6, 12, true, 9, 7, 20, 30, 42]

test.each(FEATURE_MODES)(
  '%s: every form works in a page and in a worker that is sent a message at once',
  async (mode) => {
    const files = {
      ...FILES,
      'all.js': USES_ALL,
      'worker.js': `import { compute } from './all.js'; onmessage = async () => postMessage(await compute())`,
      'main.js': reporting(
        `import { compute } from './all.js'
      import url from './small.wasm?url'
      import Computer from './worker.js?worker'
      const worker = new Computer()
      const answer = firstMessage(worker)
      worker.postMessage('go')`,
        `[await compute(), await answer, (await WebAssembly.instantiateStreaming(fetch(url))).instance.exports.times(1, 2)]`,
      ),
    }
    expect(await runApp(mode, { files })).toEqual([ALL, ALL, 2])
  },
)

test.each(FEATURE_DEV_MODES)('%s: a server loads the files from the disk', async (mode) => {
  const { server } = await startDev(createApp({ ...FILES, 'all.js': USES_ALL }), {}, mode)
  expect(await (await server.ssrLoadModule('/all.js')).compute()).toEqual(ALL)
})

describe.each(BUNDLERS)('alone on %s', (bundler) => {
  const build = (project, options, output) =>
    bundle(project, { bundler, input: 'main.js', output, plugins: [wasm({ root: project.root, ...options })] })

  test('one output loads in Node, and in a page from a server that sends the wrong media type', async () => {
    const project = createProject({ ...FILES, 'main.js': USES_ALL })
    await build(project, { base: '/' })
    expect(project.list().filter((name) => name.endsWith('.wasm'))).toHaveLength(2)
    expect(await (await importBuilt(project)).compute()).toEqual(ALL)

    const page = `<script type="module">import { compute } from '/main.js'; globalThis.result = await compute()</script>`
    const origin = await listen(({ url }, response) => {
      const file = `dist${decodeURIComponent(url)}`
      response.setHeader('content-type', url.endsWith('.js') ? 'text/javascript' : 'text/html')
      response.end(/\.(?:js|wasm)$/.test(url) ? readFileSync(project.path(file)) : page)
    })
    expect(await resultOf(await openPage(origin))).toEqual(ALL)
  })

  test('CommonJS output loads a large file with ?init, and a small one directly', async () => {
    const main = `export { default as init } from './big #1.wasm?init'; export { times } from './small.wasm'`
    const project = createProject({ ...FILES, 'main.js': main })
    await build(project, {}, { format: 'cjs', entryFileNames: 'main.cjs' })
    const { init, times } = createRequire(import.meta.url)(project.path('dist/main.cjs'))
    expect([(await init()).exports.times(2, 2), times(3, 3)]).toEqual([4, 9])
  })

  test('bad input is named, with a remedy', async () => {
    const failure = (content) =>
      expect(build(createProject({ 'a.wasm': content, 'main.js': `export * from './a.wasm'` }))).rejects
    await failure('(module)').toThrow(
      'a.wasm: The file is not a WebAssembly binary.\nCompile it first, if it is in the text format.',
    )
    await failure(timesWasm().subarray(0, 20)).toThrow('a.wasm: Node cannot read this WebAssembly file: ')
    await failure(askingWasm('env')).toThrow(
      'a.wasm: The file imports from "env", which is no module that can be found.\n' +
        'Import the file with ?init, and pass its imports to the function that this gives.',
    )
  })
})

test('watch mode follows the file', async () => {
  const project = createProject({ ...FILES, 'a.wasm': timesWasm(), 'main.js': `export * from './a.wasm'` })
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [wasm()] })
  await rebuild({ 'a.wasm': askingWasm('./host.js', { large: true }) })
  expect((await importBuilt(project)).ask()).toBe(7)
})

test.each(FEATURE_MODES)('%s: two files share a mutable global', async (mode) => {
  const imports = `import { peek } from './user.wasm'; import { level, raise } from './owner.wasm'`
  const files = {
    'owner.wasm': levelWasm(),
    'user.wasm': peekingWasm('./owner.wasm'),
    'main.js': reporting(imports, '[level, peek(), (raise(), peek())]'),
  }
  expect(await runApp(mode, { files })).toEqual([5, 5, 6])
})
