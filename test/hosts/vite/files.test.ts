import assets from 'rollup-preset-web/assets'
import glob from 'rollup-preset-web/glob'
import json from 'rollup-preset-web/json'
import wasm from 'rollup-preset-web/wasm'
import workers from 'rollup-preset-web/workers'
import { describe, expect, test } from 'vitest'
import { large, reporting, utf16 } from '../../support/samples.ts'
import { askingWasm, timesWasm } from '../../support/wasm.ts'
import { ACCEPT, BASE, COMMANDS, openInVite } from './support.ts'

describe.each(COMMANDS)('alone in vite %s', (command) => {
  /** In dev, an edit changes the result without a reload. */
  async function expectHotUpdate(app, changes, expected) {
    if (command === 'build') return
    app.project.write(changes)
    await expect.poll(app.current).toMatchObject(expected)
    expect(await app.wasReloaded()).toBe(false)
  }

  test('json reads JSON5 and UTF-16, and leaves what is excluded to Vite', async () => {
    const files = {
      'a.json5': `{ name: 'five', /* why */ list: [1,], }`,
      'b.json': utf16('{"name":"wide"}'),
      'left.json': '{"name":"left"}',
      'main.js':
        reporting(
          `import { name, list } from './a.json5'; import b from './b.json'; import left from './left.json'
          import raw from './left.json?raw'`,
          '{ name, list, b, left, raw }',
        ) + ACCEPT,
    }
    const app = await openInVite(command, { files, config: { plugins: [json({ exclude: 'left.json' })] } })
    expect(await app.result()).toEqual({
      name: 'five',
      list: [1],
      b: { name: 'wide' },
      left: { name: 'left' },
      raw: '{"name":"left"}',
    })
    await expectHotUpdate(app, { 'a.json5': `{ name: 'six', list: [] }` }, { name: 'six' })
    expect(app.warnings).toEqual([])
  })

  test('assets gives bytes, decodes text, runs SVGO, and writes URLs below the base', async () => {
    const files = {
      'a.png': large('a'),
      'b.png': large('b'),
      'c.model': large('c'),
      'icons/d.png': large('d'),
      'public/p.png': 'public',
      'wide.txt': utf16('wide'),
      'n.json': '12',
      's.css': 'a{}',
      'i.svg': '<svg xmlns="http://www.w3.org/2000/svg"><!-- remark --><path d="M 0 0 L 9 9 L 0 9"/></svg>',
      'w.ts': `postMessage('worker' as string)`,
      'main.js':
        reporting(
          `import a from './a.png'; import c from './c.model'; import p from '/p.png'; import svg from './i.svg?inline'
          import wide from './wide.txt?raw'; import n from './n.json?bytes'; import s from './s.css' with { type: 'bytes' }
          const icon = (name) => new URL(\`./icons/\${name}.png\`, import.meta.url)
          const urls = [a, new URL('./b.png', import.meta.url), c, icon('d'), p]`,
          `{ a, wide, bytes: [...n, ...s], svg: await fetchText(svg),
            files: await Promise.all(urls.map(async (url) => (await fetchText(url)).replace(/_+$/, ''))),
            worker: await firstMessage(new Worker(new URL('./w.ts', import.meta.url), { type: 'module' })) }`,
        ) + ACCEPT,
    }
    const config = { plugins: [assets({ svgo: true })], assetsInclude: ['**/*.model'], build: { manifest: true } }
    const app = await openInVite(command, { files, config })
    expect(await app.result()).toEqual({
      a: expect.stringMatching(`^${BASE}`),
      wide: 'wide',
      bytes: [...Buffer.from('12a{}')],
      svg: expect.stringMatching(/^<svg[^>]*><path d=.m0 0 9 9H0.\/><\/svg>$/),
      files: ['a', 'b', 'c', 'd', 'public'],
      worker: 'worker',
    })
    if (command === 'build') {
      expect(JSON.parse(app.project.read('dist/.vite/manifest.json'))['index.html'].assets).toHaveLength(5)
    }
    await expectHotUpdate(app, { 'wide.txt': utf16('wider') }, { wide: 'wider' })
    await expectHotUpdate(app, { 'b.png': large('B') }, { files: ['a', 'B', 'c', 'd', 'public'] })
    expect(app.warnings).toEqual([])
  })

  test('glob takes parentheses as they are, in TypeScript and through an alias', async () => {
    const files = {
      '(shop)/a.js': `export default 'a'`,
      'words/en.js': `export default 'hello'`,
      'list.ts': `export const shop = import.meta.glob<string>('./(shop)/*.js', { eager: true, import: 'default' })
        export const aliased = Object.keys(import.meta.glob('@words/*.js'))
        export const load = (language: string) => import(\`./words/\${language}.js\`)`,
      'main.js':
        reporting(
          `import { shop, aliased, load } from './list.ts'`,
          `{ shop, aliased, word: (await load('en')).default }`,
        ) + ACCEPT,
    }
    const config = { plugins: [glob()], resolve: { alias: { '@words': '/words' } } }
    const app = await openInVite(command, { files, config })
    expect(await app.result()).toEqual({ shop: { './(shop)/a.js': 'a' }, aliased: ['/words/en.js'], word: 'hello' })
    await expectHotUpdate(app, { '(shop)/b.js': `export default 'b'` }, { shop: { './(shop)/b.js': 'b' } })
    expect(app.warnings).toEqual([])
  })

  test('wasm gives a function or a module, by its own inline limit', async () => {
    const files = {
      'times.wasm': timesWasm(),
      'ask.wasm': askingWasm('./teller.js'),
      'teller.js': 'export const tell = () => 7',
      'main.js':
        reporting(
          `import init from './times.wasm?init'; import { ask } from './ask.wasm'`,
          `{ product: (await init()).exports.times(6, 7), asked: ask() }`,
        ) + ACCEPT,
    }
    const app = await openInVite(command, { files, config: { plugins: [wasm({ inlineLimit: 0 })] } })
    expect(await app.result()).toMatchObject({ product: 42, asked: 7 })
    if (command === 'build') expect(app.project.list().filter((name) => name.endsWith('.wasm'))).toHaveLength(2)
    else expect(await (await fetch(`${app.url}times.wasm?import&init`)).text()).toContain('createInit(')
    await expectHotUpdate(app, { 'teller.js': 'export const tell = () => 8' }, { asked: 8 })
    expect(app.warnings).toEqual([])
  })

  test.each(['iife', 'es'])('workers bundles %s workers and worklets, with aliases and constants', async (format) => {
    const files = {
      '.env': 'VITE_WORD=word',
      'lib/word.ts': 'export const word: string = import.meta.env.VITE_WORD + __MARK__',
      'w.ts': `import { word } from '@lib/word'; postMessage(word)`,
      'paint.ts': `import { word } from '@lib/word'
        registerProcessor('p', class extends AudioWorkletProcessor {
          constructor() { super(); this.port.postMessage(word as string) }
          process() {}
        })`,
      'main.js': reporting(
        `import Imported from './w.ts?worker'; import Inline from './w.ts?worker&inline'
        const audio = new OfflineAudioContext(1, 1, 44100)`,
        `[await firstMessage(new Imported()), await firstMessage(new Inline()),
          await firstMessage(new Worker(new URL('./w.ts', import.meta.url), { type: 'module' })),
          await firstMessage(new Worker(new URL('./w.ts', import.meta.url))),
          await audio.audioWorklet.addModule(new URL('./paint.ts', import.meta.url))
            .then(() => firstMessage(new AudioWorkletNode(audio, 'p').port))]`,
      ),
    }
    const config = {
      plugins: [workers()],
      worker: { format },
      define: { __MARK__: '"!"' },
      resolve: { alias: { '@lib': '/lib' } },
    }
    const app = await openInVite(command, { files, config })
    expect(await app.result()).toEqual(Array(5).fill('word!'))
    expect(app.warnings).toEqual([])
    if (command === 'build') return
    app.project.write({ 'lib/word.ts': `export const word = 'new'` })
    await expect.poll(app.current).toEqual(Array(5).fill('new'))
  })
})
