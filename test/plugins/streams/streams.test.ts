import streams from 'rollup-preset-web/streams'
import { expect, test } from 'vitest'
import { MODES, openApp } from '../../support/app.ts'
import { BUNDLERS, bundle, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage, reporting } from '../../support/samples.ts'

const SHOUT = `const upper = new TransformStream({ transform: (text, out) => out.enqueue(text.toUpperCase()) })
  const source = new ReadableStream({ start: (out) => out.enqueue('hi') })
  export const shout = async () => [
    (await source.pipeThrough(upper).getReader().read()).value,
    String(ReadableStream).includes('[native code]'),
  ]`

test.each(MODES)('%s: the polyfill is used only where streams are missing', async (mode) => {
  const { page, url, result } = await openApp(mode, {
    options: { streams: true },
    files: {
      'index.html': htmlPage(`<script>if (location.search) delete globalThis.TransformStream</script>`),
      'shout.js': SHOUT,
      'worker.js': `import { shout } from './shout.js'; shout().then(postMessage)`,
      'main.js': reporting(
        `import { shout } from './shout.js'
        import url from './worker.js?worker&url'
        const strip = location.search ? 'delete globalThis.TransformStream;' : ''
        const start = strip + 'import(' + JSON.stringify(new URL(url, location).href) + ')'`,
        '[await shout(), await firstMessage(new Worker(URL.createObjectURL(new Blob([start]))))]',
      ),
    },
  })
  expect(await result()).toEqual(Array(2).fill(['HI', true]))
  if (!mode.startsWith('dev')) {
    const loaded = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name))
    expect(loaded.join()).not.toContain('polyfill')
  }
  await page.goto(`${url}?old`)
  expect(await result()).toEqual(Array(2).fill(['HI', false]))
})

test.each(BUNDLERS)('%s: a script holds the polyfill, and a server needs none', async (bundler) => {
  const project = createProject({ 'main.js': SHOUT })
  const codeFor = async (options) => {
    const output = { format: 'cjs', strict: true }
    return (await bundle(project, { bundler, input: 'main.js', output, plugins: [streams(options)] })).output[0].code
  }
  expect(await codeFor()).toMatch(/^["']use strict["'];[^]*ReadableByteStreamController/)
  expect(await codeFor({ consumer: 'server' })).not.toContain('ReadableByteStreamController')
  expect(await codeFor({ exclude: '**/main.js' })).not.toContain('ReadableByteStreamController')
})

test('watch mode adds the polyfill once code uses streams', async () => {
  const project = createProject({ 'main.js': 'const unused = () => new ReadableStream(); console.log(1)' })
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [streams()] })
  expect(project.list()).toEqual(['main.js'])
  await rebuild({ 'main.js': SHOUT })
  expect(project.list()).toEqual([expect.stringMatching(/^assets\/streams-polyfill-/), 'main.js'])
})
